"""The calculation note's entry on life-cycle cost and cost per tonne-km."""

from optim.appraisal import AnyAppraisal
from studies.common.checks.steps import Value, ratio, step
from studies.common.study import Study
from studies.language.phrases import say
from studies.results.line_result import Check
from studies.results.result import Alternative


def life_cycle_cost(study: Study, appraisal: AnyAppraisal, described: Alternative) -> Check:
    """Return the worked calculation of a design's life-cycle cost and its cost per tonne-km."""
    economics, costs, moved = study.problem.economics, appraisal.costs, study.throughput
    kilowatt_hours = appraisal.evaluation.yearly_energy / 3.6e6
    values: dict[str, Value] = {
        "i": ratio(economics.discount_rate),
        "n": ratio(economics.life),
        "A": ratio(economics.annuity),
        "W": (float(kilowatt_hours[0]), "whole"),
        "ce": ratio(economics.energy_price * 3.6e6),
        "C": (costs.capital, "whole"),
        "CE": (described.energy_npv, "whole"),
        "CO": (described.other_npv, "whole"),
        "CT": (costs.life_cycle, "whole"),
        "M": (moved.tonnes, "5 t"),
        "L": (moved.haul / 1000, "5g km"),
    }
    annuity = "(1 − (1 + {i})^(−{n})) / {i}" if economics.discount_rate else "{n}"
    steps = [step(say("Annuity factor"), "A", annuity, values["A"], values)]
    level = not economics.energy_escalation and kilowatt_hours.max() - kilowatt_hours.min() < 1e-6
    if described.energy_npv:
        formula = "{W} × {ce} × {A}" if level else "Σ W(t) ce(t) / (1 + i)^t"
        steps.append(step(say("Energy, present value"), "CE", formula, values["CE"], values if level else None))
    parts = "{C}" + (" + {CE}" if described.energy_npv else "") + (" + {CO}" if described.other_npv else "")
    steps.append(step(say("Life-cycle cost"), "CT", parts, values["CT"], values))
    if described.cost_per_tonne_km:
        what = say("Cost per {unit:unit}", unit="t·km")
        steps.append(step(what, "cu", "{CT} / ({A} × {M} × {L})", (described.cost_per_tonne_km, "4 /t·km"), values))
    source = say("Every payment except the capital is made at the end of a year.")
    source += say(" The cash flow gives each year's energy.") if described.energy_npv else ""
    where = say("Whole design, in {money}", money=study.currency)
    return Check(say("Life-cycle cost"), where, tuple(steps), None, None, source)
