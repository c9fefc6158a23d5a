"""A chart of every alternative of a result, which itself holds only the first's."""

from collections.abc import Iterator

from optim.networks.problem import TreeAppraisal
from studies.budgets.solved import Solved, built_of
from studies.language.phrases import say
from studies.lines.findings.profile import hydraulic_profile
from studies.lines.study import LineStudy
from studies.networks.findings.alternatives import critical_path
from studies.results.chart_result import Chart, Lever, Trace
from studies.results.result import Alternative, HydraulicProfile, Result
from studies.results.tree_result import CriticalPath


def charts(result: Result) -> Iterator[Chart]:
    for alternative in result.alternatives:
        built = built_of(result, alternative.rank)
        if isinstance(built.appraisal, TreeAppraisal):
            yield _of_path(critical_path(built.appraisal.evaluation))
        else:
            assert isinstance(built.study, LineStudy)
            yield _of_line(hydraulic_profile(built.study, built.appraisal.evaluation), alternative)


def levers(result: Result) -> Iterator[Lever]:
    """The energy price and the discount rate if they count, each duty's flow, and each material's own corrosion."""
    solved: Solved = result.source
    inputs, study = {one.key: one.value for one in result.inputs}, solved.study
    if "economics.energy_price" in inputs and any(one.energy_npv for one in result.alternatives):
        yield Lever(("economics", "energy_price"), say("Energy price"), inputs["economics.energy_price"])
    if "%" in inputs.get("economics.discount_rate", "") and any(one.energy_npv for one in result.alternatives):
        yield Lever(("economics", "discount_rate"), say("Discount rate"), inputs["economics.discount_rate"])
    if isinstance(duties := study.document.data.get("duties"), list):
        for index, (own, duty) in enumerate(zip(duties, result.alternatives[0].duties, strict=False)):
            for key in (key for key in ("flow", "solids") if own.get(key)):
                yield Lever(("duties", index, key), say('Flow of "{duty}"', duty=duty.name), own[key])
    for name, own in study.document.data["materials"].items():
        own = own or {}
        if own.get("corrosion") and not any(
            isinstance(pipe, dict) and pipe.get("corrosion") for pipe in own.get("pipes") or ()
        ):
            yield Lever(
                ("materials", name, "corrosion"), say("Corrosion of {material}", material=name), own["corrosion"]
            )


def _of_line(profile: HydraulicProfile, alternative: Alternative) -> Chart:
    upper = profile.surge_upper
    traces = [Trace(line.duty, "duty", line.head_m, line.pressure_kpa) for line in profile.duties]
    traces += [Trace(say("Surge, upper"), "surge", upper.head_m, upper.pressure_kpa)]
    traces += [Trace(say("Rating"), "limit", profile.rating_head_m, profile.rating_kpa)]
    if profile.surge_allowed_kpa != profile.rating_kpa:
        points = zip(
            profile.elevation_m, profile.rating_head_m, profile.rating_kpa, profile.surge_allowed_kpa, strict=True
        )
        heads = tuple(
            z + (head - z) * peak / rated if head and rated and peak else None for z, head, rated, peak in points
        )
        traces.append(Trace(say("Allowed in surge"), "peak", heads, profile.surge_allowed_kpa))
    marks = [(one.at_m, say("Booster")) for one in alternative.stations[1:]]
    marks += [(one.at_m, say("Tank")) for one in alternative.break_tanks]
    marks += [(one.at_m, say("Choke")) for one in alternative.chokes if one.is_station]
    return Chart(profile.chainage_m, profile.elevation_m, profile.section, tuple(traces), tuple(marks))


def _of_path(path: CriticalPath) -> Chart:
    traces = (
        Trace(path.duty, "duty", path.head_m, path.pressure_kpa),
        Trace(say("Least pressure"), "limit", path.min_head_m, path.min_pressure_kpa),
    )
    marks = tuple((at, name) for at, name in zip(path.distance_m, path.nodes, strict=True) if name)
    return Chart(path.distance_m, path.elevation_m, (*path.section, *path.section[-1:]), traces, marks)
