"""Each limit of the prudent basis on a line or a tree that can be worked out by hand."""

import pytest
import small_tree
from pytest import approx
from small_study import WEIGHT, faults, gradient, run, study

import pipeworth

BASIS = {"basis": "prudent", "materials.pe.wave_speed": "20 m/s"}
HEAD = 50 + 1000 * gradient()
WEAK, STRONG = (
    {"size": "150", "bore": "150 mm", "rating": f"{rating} bar", "price": f"{price} USD/m"}
    for rating, price in ((6, 50), (16, 60))
)


def check(result, name):
    return next(one for one in result.subject.design_checks if one.name == name)


def walls(*millimetres, od=200):
    """A plastic whose price follows its wall."""
    pipes = [
        {"size": "200", "od": f"{od} mm", "wall": f"{wall} mm", "price": f"{10 * wall} USD/m"} for wall in millimetres
    ]
    return {"materials.pe.pipes": pipes, "materials.pe.elastic_modulus": "910 MPa"}


def buckles(wall, od=200):
    return 2e9 * (wall / (od - wall)) ** 3


def wall_of(values):
    (wall,) = {round(section.wall_mm) for section in run(BASIS | values).best.sections}
    return wall


@pytest.mark.parametrize("ratio", [1.25, 1.5])
def test_the_strong_pipe_ends_where_the_weak_one_holds_the_shut_off_head(ratio):
    stated = {"pump.shut_off_ratio": f"{100 * ratio} %"} if ratio != 1.25 else {}
    result = run(BASIS | stated | {"materials.pe.pipes": [WEAK, STRONG], "design.step": "10 m"})
    strong, weak = result.best.sections
    holds_from = (ratio * HEAD - 6e5 / WEIGHT) / 0.05
    assert (strong.rating_kpa, weak.rating_kpa) == (1600, 600) and holds_from <= weak.from_m < holds_from + 10
    assert check(result, "shut_off").utilisation == approx((ratio * HEAD - 0.05 * weak.from_m) * WEIGHT / 6e5)
    assert check(result, "shut_off").at_m == weak.from_m


def test_a_duty_of_no_hours_sets_the_shut_off_head_and_a_curve_replaces_the_ratio():
    duties = [{"flow": "20 L/s", "hours_per_year": 5000}, {"flow": "30 L/s", "hours_per_year": 0}]
    peak = 50 + 1000 * gradient(0.03)
    assert check(run(BASIS, duties=duties), "shut_off").utilisation == approx(1.25 * peak * WEIGHT / 16e5)
    points = [{"flow": f"{flow} L/s", "head": f"{head} m"} for flow, head in ((0, 95), (20, 80), (40, 35))]
    curve = {"pump.curve": points, "pump.control": "throttle"}
    assert check(run(BASIS | curve), "shut_off").utilisation == approx(95 * WEIGHT / 16e5, rel=1e-3)


def test_a_line_that_cannot_be_closed_has_no_shut_off_limit_but_is_still_checked():
    result = run(BASIS | {"materials.pe.pipes": [WEAK, STRONG], "limits.shut_in": False})
    assert [section.rating_kpa for section in result.best.sections] == [600]
    assert check(result, "shut_off").status == "fail" and not result.best.sound


def test_the_wall_resists_twice_the_local_air_pressure():
    assert 2 * 61_640 < buckles(8) < 2 * 100_129 < buckles(9)  # the standard atmosphere at 4,000 m and at 100 m
    assert wall_of(walls(7, 8, 9)) == 9
    assert wall_of(walls(7, 8, 9) | {"route.profile": [[0, 4000], [1000, 4050]]}) == 8
    assert wall_of(walls(7, 8, 9) | {"limits.collapse": False}) == 7
    assert check(run(BASIS | walls(9)), "collapse").utilisation == approx(2 * 100_129 / buckles(9), rel=1e-4)


def test_collapse_is_judged_on_the_wall_that_corrosion_leaves():
    assert wall_of(walls(9, 10, 11) | {"materials.pe.corrosion": "0.2 mm/year"}) == 11


def test_the_soil_supports_the_pipe_only_on_request():
    thin, enough = (1.15 * (buckles(wall) * 2e6) ** 0.5 / 2 - 20e3 for wall in (4, 5))
    assert thin < 100_129 < enough and wall_of(walls(4, 5, 9) | {"limits.soil_support": True}) == 5


def test_a_pipe_with_no_wall_is_not_checked_for_collapse_and_says_what_it_needs():
    collapse = check(run(BASIS), "collapse")
    assert (collapse.status, collapse.utilisation) == ("not checked", None) and "elastic_modulus" in collapse.note


def test_the_least_class_and_the_most_diameter_ratio():
    level = {"route.profile": [[0, 100], [1000, 110]], "materials.pe.pipes": [WEAK, STRONG]}
    for least, rating in (None, 600), ("PN 6", 600), ("PN 10", 1600), ("6.1 bar", 1600):
        assert run(BASIS | level | {"limits.min_rating": least}).best.sections[0].rating_kpa == rating
    assert wall_of(walls(9, 10, 12) | {"limits.max_diameter_ratio": 20}) == 10


def test_a_plain_rising_main_gets_no_choke_and_no_extra_head():
    design = run(BASIS).best
    assert design.duties[0].pump_head_m == approx(HEAD) and not design.chokes


def test_a_crest_above_the_outlet_keeps_two_metres():
    result = run(BASIS | {"route.profile": [[0, 100], [600, 160], [1000, 130]]})
    assert result.best.duties[0].pump_head_m == approx(62 + 600 * gradient())
    assert [choke.at_m for choke in result.best.chokes] == [1000]


def test_a_gravity_line_has_no_shut_off_check_and_starts_at_its_tank():
    result = run(BASIS | {"route.profile": [[0, 100], [300, 90], [500, 93], [1000, 60]]}, pump=None)
    assert result.best.sound and not check(result, "shut_off").applies
    assert check(result, "shut_in").utilisation == approx(40 * WEIGHT / 16e5)


def test_on_existing_pipe_a_limit_of_the_basis_is_only_a_check():
    old = {
        "from": "0 m",
        "to": "300 m",
        "bore": "150 mm",
        "roughness": "0.01 mm",
        "rating": "6 bar",
        "wave_speed": "20 m/s",
    }
    result = run(BASIS | {"design.existing": [old]})
    assert result.status == "optimal" and not result.best.sound
    assert (check(result, "shut_off").status, check(result, "shut_off").at_m) == ("fail", 0)
    assert run(BASIS | {"design.existing": [old], "limits.shut_off": True}).status == "infeasible"


def test_npsh_is_a_limit_on_request():
    suction = {"pump.suction": {"level": "0 m", "npsh_required": "12 m", "loss": "0.5 m"}}
    assert check(run(BASIS | suction), "npsh").status == "fail"
    limited = run(BASIS | suction | {"limits.npsh": True})
    assert limited.status == "infeasible" and limited.alternatives[0].violations[0].limit == "npsh"
    assert run(BASIS | suction | {"limits.npsh": True, "pump.suction.level": "12 m"}).best.sound
    assert "pump.suction" in faults({"limits.npsh": True})


@pytest.mark.parametrize("control", ["throttle", "speed", "hours"])
def test_the_npsh_limit_and_the_npsh_check_agree_on_a_curve(control):
    points = ((0, 95, None), (20, 80, 3), (40, 35, 12))
    curve = [{"flow": f"{q} L/s", "head": f"{h} m", "npsh": n and f"{n} m"} for q, h, n in points]
    pipes = [STRONG, STRONG | {"size": "110", "bore": "110 mm", "price": "59 USD/m"}]
    values = BASIS | {"pump.curve": curve, "materials.pe.pipes": pipes, "limits.npsh": True}
    assert "pump.control" in faults(values | {"pump.suction": {"loss": "0.5 m"}})
    outcomes = set()
    for level in -7, -5, -3, 5:
        result = run(values | {"pump.control": control, "pump.suction": {"level": f"{level} m", "loss": "0.5 m"}})
        outcomes.add((result.best is not None, check(result, "npsh").status))
    assert outcomes == {(True, "pass"), (False, "fail")}


def test_the_shut_off_head_is_shown_wherever_it_governs():
    result = run(BASIS | walls(9) | {"route.profile": [[0, 100], [600, 160], [1000, 130]]})
    level = 100 + 1.25 * result.best.duties[0].pump_head_m
    assert result.profile.shut_off_level_m == approx([level] * len(result.profile.chainage_m))
    assert result.best.sections[0].max_pressure_kpa == approx((level - 100) * WEIGHT / 1000)
    assert [valve.max_pressure_kpa for valve in result.valves] == [approx((level - 160) * WEIGHT / 1000)]
    worked = {one.name: one.steps for one in result.checks}
    assert worked["Shut-off head"][0].result == f"{level:.2f} m"
    assert worked["Collapse under vacuum"][0].result == f"{buckles(9) / 1000:.1f} kPa"


def test_a_sound_rank_is_named_if_the_recommended_design_overloads_existing_pipe():
    old = {"from": "0 m", "to": "100 m", "bore": "150 mm", "roughness": "0.01 mm", "rating": "7 bar"}
    wide = STRONG | {"size": "200", "bore": "200 mm", "price": "90 USD/m"}
    result = run(BASIS | {"design.existing": [old | {"wave_speed": "20 m/s"}], "materials.pe.pipes": [STRONG, wide]})
    rank = next(one.rank for one in result.alternatives if {s.size for s in one.sections[1:]} == {"200"})
    assert "not sound" in result.recommendation[0] and f"--adopt {rank}" in result.recommendation[0]
    assert "only new pipe" in check(result, "shut_off").remedy
    assert not pipeworth.budget(result).sound and "not sound" in " ".join(pipeworth.budget(result).warnings)
    assert pipeworth.budget(result, rank).sound


def test_too_low_a_limit_on_sections_is_told_the_fewest_that_work():
    values = {"route.profile": [[0, 0], [1000, 270]], "pump.max_stations": 3, "pump.site_spacing": "100 m"}
    values |= {"pump.station_cost": "1 USD", "pump.max_head": "115 m", "materials.pe.pipes": [WEAK, STRONG]}
    assert len(run(BASIS | values).best.sections) > 3  # three stations, each of which starts a section
    assert "design.max_sections to 3." in " ".join(run(BASIS | values | {"design.max_sections": 1}).recommendation)


def test_a_study_that_the_basis_makes_infeasible_names_the_limit_and_a_cure():
    result = run(BASIS | walls(7))
    said = " ".join(result.recommendation)
    assert result.status == "infeasible" and result.recommended is None
    assert "The cause is basis: prudent, which sets limits.collapse." in said and "set limits.collapse to false" in said
    assert run(BASIS | walls(7) | {"limits.collapse": False}).status == "optimal"


def test_a_tree_holds_the_shut_off_head_at_its_lowest_node():
    values = small_tree.PUMPED | BASIS | {"design.simplicity": "0 %"}
    result = small_tree.run(values)
    lift = result.best.duties[0].pump_head_m
    assert check(result, "shut_off").utilisation == approx((70 + 1.25 * lift - 40) / (16e5 / WEIGHT), rel=2e-3)
    assert check(result, "shut_off").link == "W" and result.best.sound
    level, _ = next(one.steps for one in result.checks if one.name == "Shut-off head")
    assert level.result == f"{70 + 1.25 * lift:.2f} m"
    assert max(s.max_pressure_kpa for s in result.best.sections) == approx((30 + 1.25 * lift) * 9.8, rel=2e-3)


@pytest.mark.parametrize("name", ["crusher-dust/ducts", "crusher-dust/air", "crusher-dust/sump", "force-main/study"])
def test_other_kinds_of_study_are_sound_under_the_basis(name):
    folder, file = name.split("/")
    result = pipeworth.run(pipeworth.example(folder).with_stem(file), gap=0.01)
    assert result.basis == "prudent" and result.recommended_design.sound


def test_a_slurry_keeps_its_own_velocity_limits():
    limits = pipeworth.load(pipeworth.example("inmaculada"), {"limits.max_velocity": None}).problem.line.limits
    assert limits.max_velocity == 5 and limits.collapse and study(BASIS).problem.line.limits.max_velocity == 3
