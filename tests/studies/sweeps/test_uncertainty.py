import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from two_pipes import PRICE, break_even, cost, sweep

import pipeworth
from studies.sweeps import sampling

SPREAD = math.sqrt(math.log(1 + 0.25**2))


def uncertain(inputs, values=None, **options):
    return sweep(uncertainty={"inputs": inputs} | options, values=values).uncertainty


@pytest.mark.parametrize(
    ("typed", "distribution"),
    [
        ({"uniform": [0.05, 0.4]}, stats.uniform(0.05, 0.35)),
        ("triangular:0.05:0.1:0.45", stats.triang(0.125, 0.05, 0.4)),
        ({"normal": [0.2, 0.04]}, stats.norm(0.2, 0.04)),
        ({"lognormal": ["200 USD/MWh", "0.05 USD/kWh"]}, stats.lognorm(SPREAD, scale=0.2 * math.exp(-(SPREAD**2) / 2))),
    ],
)
def test_costs_chances_and_regret_match_their_closed_forms(typed, distribution):
    narrow, wide = uncertain({PRICE: typed}).designs
    assert [narrow.p10, narrow.p50, narrow.p90] == approx(
        [cost("pe 150", price) for price in distribution.ppf([0.1, 0.5, 0.9])], rel=1e-3
    )
    assert (narrow.chance_cheapest, wide.chance_cheapest) == approx(
        (distribution.cdf(break_even()), distribution.sf(break_even())), abs=1e-3
    )
    slope = (cost("pe 150", 1) - cost("pe 200", 1)) / (1 - break_even())
    regret = distribution.expect(lambda price: slope * (price - break_even()), lb=break_even())
    assert narrow.expected_regret == approx(regret, rel=0.02, abs=1)


def test_the_worst_regret_is_at_the_end_of_the_range():
    narrow, wide = uncertain({PRICE: "uniform:0.05:0.6"}).designs
    assert narrow.worst_regret == approx(cost("pe 150", 0.6) - cost("pe 200", 0.6), rel=1e-3)
    assert wide.worst_regret == approx(cost("pe 200", 0.05) - cost("pe 150", 0.05), rel=1e-3)


def test_a_cheap_design_that_often_breaks_a_limit_is_not_the_robust_one():
    inputs, limit = {"duties.0.flow": "normal:20:2", PRICE: "uniform:0.05:0.15"}, {"limits.max_velocity": "1.2 m/s"}
    part = uncertain(inputs, limit)
    chance = stats.norm(20, 2).sf(1200 * math.pi / 4 * 0.15**2)
    assert (part.cheapest, part.designs[0].chance_breaks) == ("pe 150", approx(chance, abs=2e-3))
    assert part.robust.startswith("pe 200") and part.summary[0].startswith("The robust design is not the cheapest")
    assert "is also the robust one" in uncertain(inputs, limit, max_risk="30 %").summary[0]


@pytest.mark.slow
def test_interpolated_samples_agree_with_evaluating_every_one(monkeypatch):
    inputs = {
        "scale.flow": "normal:1:0.1",
        "materials.steel.corrosion": "uniform:0.1:0.35",
        PRICE: "lognormal:0.1:0.03",
    }
    study = pipeworth.load(pipeworth.example("las-bambas"), {"alternatives": None, "limits.transient": False})

    def sampled():
        return pipeworth.sweep(study, uncertainty={"inputs": inputs, "samples": 400}).uncertainty

    quick = sampled()
    monkeypatch.setattr(sampling, "_MAX_FITTED", 0)
    full = sampled()
    assert (quick.evaluated < 400, full.evaluated, quick.robust) == (True, 400, full.robust)
    for ours, true in zip(quick.designs, full.designs, strict=True):
        assert (ours.chance_breaks, ours.chance_cheapest) == approx(
            (true.chance_breaks, true.chance_cheapest), abs=0.01
        )
        assert (ours.p50, ours.capital_p90) == approx((true.p50, true.capital_p90), rel=5e-3)


def test_a_life_is_sampled_in_whole_years():
    (narrow, *_) = uncertain({"economics.life": "uniform:10:11"}).designs
    longer = cost("pe 150") + (cost("pe 150") - cost("pe 150", 0)) * ((1 - 1.08**-11) / (1 - 1.08**-10) - 1)
    assert (narrow.p10, narrow.p90) == approx((cost("pe 150"), longer))


def test_the_seed_settles_the_samples():
    first, again, other = (uncertain({PRICE: "normal:0.2:0.05"}, samples=50, seed=seed) for seed in (3, 3, 4))
    assert first == again and not np.isclose(first.designs[0].p10, other.designs[0].p10, rtol=1e-6)


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({PRICE: "normall:1:2"}, 'Did you mean "normal"?'),
        ({PRICE: "uniform:0.3:0.1"}, "should be in increasing order"),
        ({PRICE: "triangular:0.1:0.3"}, "[low, mode, high]"),
        ({PRICE: "normal:0.1:0"}, "above zero"),
        ({"pump.efficiency": "normal:80:10"}, "reaches invalid values"),
        ({PRICE: [0.1, 0.2]}, "should be one distribution"),
    ],
)
def test_a_bad_distribution_is_refused(inputs, message):
    with pytest.raises(pipeworth.StudyError) as error:
        uncertain(inputs)
    assert message in str(error.value)
