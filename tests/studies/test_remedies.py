"""What a study says when nothing works, and when a missing price could decide its ranking."""

import re

import pytest
import small_study
from pytest import approx
from route_files import FAULTS
from small_study import BASE, document

import pipeworth

HDPE = {
    "route": {"profile": [[0, 0], [5000, 600]]},
    "duties": [{"flow": "100 m3/h"}],
    "pump": {},
    "materials": ["HDPE"],
}


def solved(source, values=None):
    return pipeworth.run(pipeworth.load(source, values))


def settings(advice):
    """The keys and values that a remedy names."""
    pairs = re.findall(r"([a-z_]+\.[a-z_]+)(?:: | to )([\d.]+(?: m/s| m| USD)?)", advice)
    return {key: value.rstrip(".") for key, value in pairs}


@pytest.mark.slow
def test_a_slight_excess_of_velocity_does_not_hide_a_burst():
    path = FAULTS / "nearest-miss-hides.yaml"
    result = solved(path)
    _, why, remedy = result.recommendation
    broken = {violation.limit: violation for violation in result.alternatives[0].violations}
    assert (
        len(broken) > 1
        and "the pressure reaches" in why
        and len(re.findall(r"(?:From|The pump at) \d", why)) == len(broken)
    )
    assert "larger pipe" not in remedy
    assert pipeworth.run(pipeworth.load(path, settings(remedy)), gap=0.5).best


def test_every_broken_limit_is_listed_once_and_the_worst_first():
    # 1.13 m/s is 3 % too fast, and 150 m of lift is about three times the rating.
    values = {"route.profile": [[0, 0], [500, 150], [600, 0], [1000, 150]], "materials.pe.rating": "5 bar"}
    why = small_study.run(values | {"limits.max_velocity": "1.1 m/s", "pump.max_head": "120 m"}).recommendation[1]
    places = [
        [m.start() for m in re.finditer(words, why)]
        for words in ("kPa in duty", "at shut-in", "above pump.max_head", "above limits.max_velocity")
    ]
    assert all(len(found) == 1 for found in places) and places == sorted(places)


def test_the_nearest_miss_has_the_strongest_pipe_and_its_remedies_work():
    result = solved(HDPE | {"route": {"profile": [[0, 0], [5000, 6000 / 2]]}})
    assert "PN 25 is rated" in result.recommendation[1] and "No pipe on offer is stronger" in result.recommendation[1]
    remedy = solved(HDPE).recommendation[2]
    assert (
        "offer steel" in remedy and "allow 2 boosters" in remedy
    )  # 600 m needs three lifts of PN 25, which holds 255 m
    assert solved(HDPE, settings(remedy)).best and solved(HDPE, {"materials.steel": {}}).best


def test_no_family_claims_that_no_stronger_pipe_is_on_offer_when_one_is():
    for family in solved(HDPE | {"route": {"profile": [[0, 0], [5000, 3000]]}}).families:
        assert "is stronger" not in family.reason or "PN 4 is rated" not in family.reason


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"limits.max_velocity": "1 m/s"}, "set limits.max_velocity to 1.14 m/s"),  # 20 L/s in 150 mm is 1.132 m/s
        ({"pump.max_head": "55 m"}, "set pump.max_head to 57.3 m"),
        ({"design.max_capital": "60000 USD"}, "design.max_capital to 67100 USD"),
        ({"pump": None}, "set route.inlet_level to 158 m"),
    ],
)
def test_a_setting_that_is_advised_makes_the_study_work(values, words):
    remedy = small_study.run(values).recommendation[2]
    assert words in remedy and small_study.run(values | settings(words)).best


def test_a_remedy_that_would_not_help_is_not_offered():
    remedy = small_study.run({"pump.max_head": "45 m"}).recommendation[2]  # the lift alone is 50 m
    assert "offer" not in remedy and "pump.max_head to" in remedy


def test_remedies_that_only_work_together_are_given_together():
    values = {"limits.max_velocity": "1 m/s", "design.max_capital": "60000 USD"}
    remedy = small_study.run(values).recommendation[2]
    assert settings(remedy).keys() == values.keys() and small_study.run(settings(remedy)).best


def test_a_trees_remedies():
    remedy = solved(FAULTS / "small-tree.yaml", {"limits.min_pressure": "50 m"}).recommendation[2]
    head = re.search(r'raise the head at "tank" to (\d+ m)', remedy)[1]
    assert "offer" not in remedy and "add a pump" in remedy
    assert solved(FAULTS / "small-tree.yaml", {"limits.min_pressure": "50 m", "network.nodes.tank.head": head}).best
    old = {"network.links.0.existing": {"bore": "50 mm", "roughness": "0.1 mm"}}
    assert (
        'allow a parallel pipe (parallel: true) in "tank-a"'
        in solved(FAULTS / "small-tree.yaml", old).recommendation[2]
    )


def first_sentence(result):
    """A paragraph that opens with the failed checks is passed over."""
    return next(said for said in result.recommendation if not said.startswith("This design is not sound")).split(". ")[
        0
    ]


def test_a_winner_that_is_laid_for_free_says_so_first():
    result = solved(FAULTS / "laid-for-free.yaml")
    assert result.best.life_cycle_cost == approx(1_837_133, abs=1)  # it is still ranked as it was released
    assert first_sentence(result).startswith("The installation of ductile iron is unpriced")
    for install in "0 USD/m", "90 USD/m":
        assert first_sentence(
            solved(FAULTS / "laid-for-free.yaml", {"materials.ductile iron.install": install})
        ).startswith("Install")


def test_a_loser_that_is_laid_for_free_is_warned_of():
    result = solved(FAULTS / "laid-for-free.yaml", {"materials.ductile iron.price": "9 USD/kg"})
    assert first_sentence(result).startswith("Install") and "its designs rank too high" in " ".join(result.warnings)


def test_a_study_in_another_currency_has_no_installation_price():
    money = {"currency": "PEN", "economics": {"energy_price": "0.3 PEN/kWh"}, "pump": {"price": "3000 PEN/kW"}}
    study = (
        HDPE
        | money
        | {"route": BASE["route"], "materials": {"HDPE": {"price": "12 PEN/kg"}}, "design": {"change_cost": "900 PEN"}}
    )
    assert first_sentence(solved(study)).startswith("The installation of HDPE is unpriced")


def test_one_price_for_every_size_is_said_first():
    result = solved(HDPE | {"route": BASE["route"], "materials": {"HDPE": {"price": "60 USD/m"}}})
    assert first_sentence(result).startswith("Every size of HDPE has the same price per length")


@pytest.mark.parametrize(("price", "decides"), [("55 USD/m", True), ("75 USD/m", False)])
def test_an_upkeep_that_only_the_rival_pays_is_said_first_if_it_decides(price, decides):
    rival = BASE["materials"]["pe"] | {
        "pipes": [{"size": "150", "bore": "150 mm", "price": price}],
        "upkeep": "2 USD/m/year",
    }
    result = solved(document(materials=BASE["materials"] | {"other": rival}))
    assert result.best.name == "pe 150"
    assert first_sentence(result).startswith("The cost of upkeep is unpriced for pe") == decides
