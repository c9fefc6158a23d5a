import numpy as np
import pytest
from pytest import approx
from small_study import ANNUITY
from two_pipes import PIPES, capital, cost, sweep, two_pipes

import pipeworth

SLURRY = {
    "kind": "slurry",
    "solids": {"specific_gravity": 2.7, "d50": "0.05 mm"},
    "carrier": {"density": "1000 kg/m3", "viscosity": "1 cP"},
    "concentration": {"by_weight": "40 %"},
}
DUTY = [{"name": "main", "solids": "100 t/h", "hours_per_year": 5000}]


def test_the_front_of_two_pipes_is_those_two():
    front = sweep(choices=True).choices.front
    assert [(one.best, one.capital, one.life_cycle_cost) for one in front] == [
        (name, approx(capital(name)), approx(cost(name))) for name in PIPES
    ]


def test_hours_are_searched_at_a_fixed_volume_and_stop_where_the_peak_tariff_starts():
    def by_hand(hours):
        price = 0.1 + 0.4 * max(hours - 18, 0) / hours
        return min(cost(name, price, 0.02 * 5000 / (365 * hours), 365 * hours) for name in PIPES)

    part = sweep(choices={"hours_per_day": [8, 24], "peak_hours": 6, "peak_price": "0.5 USD/kWh"}).choices
    for trial in (trial for trial in part.trials if trial.running_weight == 1):
        assert trial.life_cycle_cost == approx(by_hand(trial.values["hours_per_day"]))
    assert part.best.life_cycle_cost == approx(min(map(by_hand, np.arange(8, 24.1, 0.25))), rel=1e-3)
    assert "is not proven" in part.summary[0]


def test_concentration_is_searched_at_a_fixed_tonnage_with_a_price_on_water():
    study = pipeworth.load(two_pipes(fluid=SLURRY, duties=DUTY), {"economics.water_price": "0.02 USD/m3"})

    def at(share):
        return pipeworth.run(study.with_values({"fluid.concentration.by_weight": f"{share} %"})).best

    part = pipeworth.sweep(study, choices={"concentration": "25%:60%"}).choices
    best = at(share := part.best.values["concentration"])
    assert part.best.life_cycle_cost == approx(best.life_cycle_cost)
    assert best.costs.water == approx(0.02 * ANNUITY * 5000 * 100 * (100 / share - 1))
    assert best.life_cycle_cost <= 1.002 * min(one.life_cycle_cost for one in map(at, range(25, 61)) if one)
    assert pipeworth.run(study.with_values(part.best.set)).best.life_cycle_cost == approx(best.life_cycle_cost)
    working = [(one.capital, one.running_npv) for one in part.trials if one.best]
    for one in part.front:
        assert not any(first < one.capital - 0.01 and later < one.running_npv - 0.01 for first, later in working)


@pytest.mark.parametrize(
    ("choices", "blocks", "message"),
    [
        ({"concentration": "30%:50%"}, {}, "applies only to a slurry"),
        ({"concentration": "30%:50%"}, {"fluid": SLURRY | {"viscosity": "5 cP"}}, "fixed rheology"),
        ({"hours_per_day": [12, 30]}, {}, "within 1 to 24"),
        ({"hours_per_day": [12, 24], "peak_hours": 4}, {}, "both peak_hours and peak_price"),
    ],
)
def test_a_choice_that_cannot_be_searched_is_refused(choices, blocks, message):
    with pytest.raises(pipeworth.StudyError, match=message):
        sweep(choices=choices, blocks=blocks)
