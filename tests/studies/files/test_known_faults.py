"""Files that the first release misread or refused, each with its right value."""

import pytest
from pytest import approx
from route_files import FAULTS
from small_study import faults, run, study

import pipeworth
from studies.readers import units


def ends(inlet, outlet, **more):
    return {"inlet_elevation_m": inlet, "outlet_elevation_m": outlet, **more}


RIGHT = {
    "grade-line.csv": ends(100, 145),
    "trench-height.csv": ends(3100, 3145),
    "station-number.csv": {"plan_length_m": 1500},
    "aligned-text.txt": ends(100.5, 111, length_m=270),
    "route-and-track.gpx": ends(100, 150, plan_length_m=1106),
    "reversed-part.geojson": ends(100, 140, length_m=1172),
    "heights-in-feet.geojson": {"inlet_elevation_m": 1609.3},
    "altitude-offset.kml": ends(3900, 3980),
    "camera-mode.kml": ends(3900, 3980),
    "empty-coord.kml": {"points": 5},
    "foot-mark.csv": ends(161.544, 173.736, length_m=304.8),
    "us-stations.yaml": {"length_m": 624.84},
    "pvi-file.txt": {"length_m": 400},
    "pnezd.csv": ends(310.5, 322.5, plan_length_m=1000),
    "point-xyz.csv": ends(310.5, 322.5, plan_length_m=1000),
    "gnss-rover.csv": ends(812.3, 830.4, plan_length_m=500),
    "distance-and-interval.txt": {"length_m": 221},
    "waypoints.gpx": {"plan_length_m": 221.2},
    "unit-in-cells.csv": ends(512.4, 517.25, length_m=200),
    "notes-below.csv": {"length_m": 270},
    "line.gpkg": ends(100, 135, plan_length_m=1000),
    "line.geojson": ends(100, 135, plan_length_m=1000),
    "linked-layer.kmz": ends(3900, 3980),
    "washed-sieve.csv": {"d50_um": 86.2},
    "sieve-with-tare.csv": {"d50_um": 326},
    **{
        f"sieve-{name}.csv": {"d50_um": 86.2, "d85_um": 252.3}
        for name in ("numbers", "grams", "units-row", "fractions")
    },
}


@pytest.mark.parametrize("name", RIGHT)
def test_a_file_gives_its_right_value_and_says_what_was_read(name):
    read = pipeworth.inspect(FAULTS / name)
    assert {key: read[key] for key in RIGHT[name]} == approx(RIGHT[name], rel=1e-3)
    assert read["readings"][0].startswith(f"From {name.split('.')[0]}.")


@pytest.mark.parametrize(
    ("name", "field", "values"),
    [
        ("head-with-trim.csv", "head_m", [60.96, 54.864, 39.624]),
        ("literal-percent.xlsx", "efficiency", [0.5, 0.7, 0.65]),
        ("pump-falling.csv", "head_m", [58, 50, 40, 30, 20]),
        ("pump-across.csv", "head_m", [62, 60, 54, 43]),
        ("pump-two-etas.csv", "efficiency", [0, 0.668, 0.699]),
        ("pump-mca.csv", "head_m", [60, 55, 40]),
        ("pump-mca.csv", "flow_m3_h", [0, 36, 72]),
    ],
)
def test_a_pump_curve(name, field, values):
    assert [point[field] for point in pipeworth.inspect(FAULTS / name)["points"]] == approx(values)


@pytest.mark.parametrize(
    ("name", "price", "unit"),
    [
        ("per-100", 8.5, "USD/ft"),
        ("discount", 3, "USD/kg"),
        ("pesos", 12_500, "CLP/m"),
        ("currency-in-heading", 3.05, "USD/kg"),
        ("rate", 3.05, "USD/kg"),
    ],
)
def test_a_price(name, price, unit):
    first = pipeworth.inspect(FAULTS / f"price-{name}.csv")["prices"][0]
    assert (first["price"], f"{first['currency']}/{first['unit']}") == (approx(price), unit)


def test_a_short_date_reaches_the_budget():
    result = pipeworth.run(FAULTS / "price-short-date.yaml")
    section, line = result.best.sections[0], result.budget.lines[0]
    assert line.date == "2026-03-31" and result.best.costs.supply == approx(3.05 * section.mass_kg, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("clamped.kml", "clamped to the ground"),
        ("edited-path.kml", "some heights are zero"),
        ("uncalculated-profile.xlsx", "never calculated.*B4"),
        ("uncalculated-prices.xlsx", "never calculated.*C2"),
        ("us-stations.csv", "is a US station"),
    ],
)
def test_a_file_that_cannot_be_trusted_is_refused(name, cause):
    with pytest.raises(pipeworth.StudyError, match=cause):
        pipeworth.inspect(FAULTS / name)


def network(path, **more):
    return {"network": {"file": str(path)}, "materials": ["HDPE"], **more}


def test_a_range_of_links_in_epanets_status_section():
    assert len(pipeworth.run(network(FAULTS / "status-range-closed.inp")).links) == 3
    with pytest.raises(pipeworth.StudyError, match="loop"):
        pipeworth.load(network(FAULTS / "status-range-open.inp"))


def test_a_range_of_names_is_alphabetical(file):
    text = (FAULTS / "status-range-closed.inp").read_text()
    named = text.replace("4 B C", "Ea B C").replace("5 R C", "Ec R C").replace("4 5 CLOSED", "E F CLOSED")
    assert len(pipeworth.run(network(file(named, "named.inp"))).links) == 3


def test_a_pump_with_a_suction_pipe_is_sized():
    result = pipeworth.run(network(FAULTS / "suction-pipe.inp", pump={}))
    (duty,) = result.best.duties
    friction = sum(section.friction_m for section in duty.sections)
    assert (result.length_m, duty.flow_m3_h, duty.pump_head_m - friction) == approx((800, 72, 30), rel=1e-3)
    assert any('suction pipe, "SUCTION"' in warning for warning in result.warnings)


def test_a_pump_far_down_a_main_is_still_a_booster(file):
    far = (FAULTS / "suction-pipe.inp").read_text().replace("SUMP IN 6", "SUMP IN 600")
    with pytest.raises(pipeworth.StudyError, match="pumps away from the source"):
        pipeworth.load(network(file(far, "far.inp"), pump={}))


@pytest.mark.parametrize(
    "values",
    [
        {},
        {"duties.0.flow": None, "duties.0.demands": {"farm": "300000 m3/yr"}},
        {"duties.0.flow": None, "network.nodes.farm.demand": "300000 m3/a"},
    ],
)
def test_a_yearly_volume_in_a_tree_is_moved_in_its_hours(values):
    result = pipeworth.run(pipeworth.load(FAULTS / "tree-yearly-volume.yaml", values))
    assert (result.best.duties[0].flow_m3_h, result.m3_per_year) == approx((150, 300_000))


@pytest.mark.parametrize(
    ("typed", "kind", "value"),
    [
        *((f"1120 USD/{tonne}", units.PER_MASS, 1.12) for tonne in ("Mt", "MT", "mt", "TM")),
        *((f"20 {grams}/m3", units.DUST_LOAD, 0.02) for grams in ("gr", "grs", "Gr")),
        ("1 gr/ft3", units.DUST_LOAD, 0.00228835),  # in US practice this is the grain
        ("2.7 gr/cm3", units.DENSITY, 2700),
        *((f"30 {unit}", units.VISCOSITY, 0.03) for unit in ("mpa.s", "MPa s", "mpas", "mPa·s", "MPA-S")),
        ("10 lt/seg", units.FLOW, 0.01),
    ],
)
def test_a_quantity_is_read_as_the_trade_means_it(typed, kind, value):
    assert units.measure(typed, kind, currency="USD")[0] == approx(value, rel=1e-5)


def test_every_output_says_what_was_read(tmp_path, command):
    profile = {"profile": str(FAULTS / "grade-line.csv")}
    said = (
        'From grade-line.csv: chainage from "Chainage (m)" in m and elevation from "Ground (m)" in m; 3 points, a '
        "length of 1,400 m, and a lift of 45"
    )
    result = run(route=profile)
    assert result.to_dict()["readings"][0].startswith(said) and 'Not used: "Hydraulic grade' in result.readings[0]
    assert study(route=profile).readings == result.readings == pipeworth.budget(result).readings
    pipeworth.save(result, tmp_path)
    pipeworth.save(pipeworth.budget(result), tmp_path)
    for name in "report.html", "budget.html", "notes.csv":
        assert "a length of 1,400 m, and a lift of 45" in (tmp_path / name).read_text(encoding="utf-8"), name
    import openpyxl

    for path in tmp_path.glob("*.xlsx"):
        cells = (str(value) for sheet in openpyxl.load_workbook(path) for row in sheet.values for value in row)
        assert any(cell.startswith(said) for cell in cells), path.name
    assert said in command("inspect", FAULTS / "grade-line.csv").stdout
    assert 'chainage from "Station" in ft' in command("run", FAULTS / "us-stations.yaml", "--out", "out").stdout


def test_a_named_column_that_is_absent_is_reported():
    assert 'no column "Top"' in faults(route={"profile": {"file": str(FAULTS / "grade-line.csv"), "elevation": "Top"}})
