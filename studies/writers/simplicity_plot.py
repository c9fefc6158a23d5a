"""The chart of the price of simplicity."""

from matplotlib.figure import Figure
from matplotlib.patches import Patch

from studies.language.phrases import measured, say
from studies.results.result import Result
from studies.writers import labels
from studies.writers.figures import FigureText, annotate, as_svg, new_figure

_CHOSEN, _OTHER = "#0b5cad", "#b7c2cc"


@as_svg
def simplicity_chart(result: Result, text: FigureText) -> Figure | None:
    """Draw each number of distinct pipes as a bar of its cost above the best. Return None if there is only one."""
    steps = result.simplicity or ()
    if not steps[1:]:
        return None
    figure = new_figure(2.5)
    axes = figure.subplots()
    extras = [100 * step.above_best for step in steps]
    chosen = [step.rank == result.recommended for step in steps]
    axes.bar(range(len(steps)), extras, 0.6, color=[_CHOSEN if own else _OTHER for own in chosen])
    for place, (step, extra, own) in enumerate(zip(steps, extras, chosen, strict=True)):
        words = say("least cost") if step.rank == 1 else "+" + measured(step.above_best, "%")
        annotate(axes, text(words), (place, extra), (0, 3), 8.5, ha="center", fontweight="bold" if own else "normal")
    axes.set_xticks(range(len(steps)), [str(step.pipes) for step in steps])
    axes.set_ylim(0, 1.18 * max(extras) or 1)
    axes.grid(axis="x", visible=False)
    text.format_ticks(axes.yaxis)
    axes.set_xlabel(text(say("Distinct pipes")))
    axes.set_ylabel(text(say("Above the best")) + ", %")
    if any(own and extra for own, extra in zip(chosen, extras, strict=True)):
        axes.legend([Patch(color=_CHOSEN)], [text(labels.subject_mark(result))], loc="upper right")
    return figure
