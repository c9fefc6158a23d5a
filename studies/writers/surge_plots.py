"""The figure of simulated water hammer against time: the heads, and the gas in a vessel."""

from matplotlib.figure import Figure

from studies.language.phrases import say
from studies.results.result import LineResult
from studies.writers.figures import INK, LIMIT, FigureText, as_svg, new_figure
from studies.writers.labels import history_names

_GAS = "m³ of vessel"


@as_svg
def surge_histories(result: LineResult, text: FigureText) -> Figure | None:
    """Plot each simulated event's head at its source and at its worst point, with the vessel's gas below."""
    transient = result.subject.transient
    events = [(event, event.history) for event in (transient.events if transient else ()) if event.history]
    if not events:
        return None
    rows = 2 if any(history.gas_m3 for _, history in events) else 1
    figure = new_figure(1.5 + 1.7 * rows)
    panels = figure.subplots(rows, len(events), sharex="col", squeeze=False, height_ratios=(3, 2)[:rows])
    for (event, history), (heads, *below) in zip(events, panels.T, strict=True):
        traces = history.source_head_m, history.worst_head_m
        for name, trace, colour in zip(history_names(event), traces, ("#0b5cad", "#d55e00"), strict=True):
            heads.plot(history.time_s, text.values(trace, "m"), color=colour, lw=1.2, label=text(name))
        heads.set_title(text(event.title), fontweight="bold", loc="left")
        heads.set_ylabel(text.axis(say("Head"), "m"))
        heads.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2 if len(events) == 1 else 1, borderaxespad=0)
        for gas in below if history.gas_m3 else ():
            gas.plot(history.time_s, text.values(history.gas_m3, _GAS), color=INK, lw=1.2)
            whole = text.values(history.vessel_m3, _GAS)
            gas.axhline(whole, color=LIMIT, lw=1.2, label=text(say("Volume of the vessel")))
            gas.set_ylim(0, 1.1 * max(whole, gas.dataLim.y1))
            gas.set_ylabel(text.axis(say("Gas"), _GAS))
            gas.legend(loc="lower right")
        (below or [heads])[-1].set_xlabel(text.axis(say("Time"), "s"))
        heads.set_xlim(0, history.time_s[-1])
        text.format_ticks(heads.xaxis, heads.yaxis, *(gas.yaxis for gas in below))
    return figure
