"""The rheometer's readings: J. López Bonilla, Pontificia Universidad Católica del Perú, 2014."""

import math

import openpyxl
import pytest
from published import reproduces
from pytest import approx
from scipy.stats import linregress
from small_study import faults, study

import pipeworth

READINGS = pipeworth.example("inmaculada").with_name("rheometer.csv").read_text(encoding="utf-8").split("\n", 1)[1]
ROWS = [line.split(",") for line in READINGS.splitlines()]
FLUID = {"kind": "slurry", "solids": {"specific_gravity": 2.71, "d50": "27 um"}, "concentration": {"by_weight": "60 %"}}


def written(tmp_path, content):
    if isinstance(content, list):
        book = openpyxl.Workbook()
        for row in content:
            book.active.append(row)
        book.save(tmp_path / "table.xlsx")
        return tmp_path / "table.xlsx"
    (tmp_path / "table.csv").write_text(content, encoding="utf-8")
    return tmp_path / "table.csv"


def rheology(path, values=None):
    slurry = study({"fluid.rheology": path} | (values or {}), fluid=FLUID).problem.line.duties[0].fluid
    return slurry.yield_stress, slurry.viscosity


def line_through(column, rows=ROWS[1:]):
    return linregress(*zip(*((float(row[0]), float(row[column])) for row in rows if row[column] != "LOW"), strict=True))


@pytest.mark.parametrize(
    "content",
    [
        READINGS,
        READINGS.replace(",", ";").replace(".", ","),
        READINGS.replace("LOW", "<0.5").replace("% solids (Pa)", "% Cw"),
        "Muestra 3\n\nTasa de corte,40%,50%,60%,65%\n1/s,Pa,Pa,Pa,Pa\n" + READINGS.split("\n", 1)[1],
        [["Sample 3"], ROWS[0], *([cell if cell == "LOW" else float(cell) for cell in row] for row in ROWS[1:])],
    ],
    ids=["csv", "decimal commas", "other words", "a row of units", "xlsx"],
)
def test_the_fit_at_60_per_cent_is_the_published_line(tmp_path, content):
    reproduces(
        "Fit at 60 %: yield stress, Pa; viscosity, Pa·s†", rheology(written(tmp_path, content)), (13.2, 0.0501), 1e-3
    )


def test_fits_match_scipy_and_doubtful_ones_are_warned_of(tmp_path):
    read = pipeworth.inspect(written(tmp_path, READINGS))
    for column, fit in list(enumerate(read["fits"], 1))[1:]:
        line = line_through(column)
        assert (fit["yield_stress_pa"], fit["plastic_viscosity_pa_s"], fit["r_squared"]) == approx(
            (line.intercept, line.slope, line.rvalue**2)
        )
    thinnest, pairs = read["fits"][0], [(float(row[0]), float(row[1])) for row in ROWS[4:]]
    assert line_through(1).intercept < 0
    assert (thinnest["yield_stress_pa"], thinnest["skipped"]) == (0, 3)
    assert thinnest["plastic_viscosity_pa_s"] == approx(sum(x * y for x, y in pairs) / sum(x * x for x, _ in pairs))
    assert "At 40 % the rheometer fit would give a negative yield stress" in read["warnings"][0]
    assert "At 65 % the Bingham model fits the rheometer readings poorly" in read["warnings"][1]


def test_rheology_is_interpolated_between_concentrations_and_never_beyond(tmp_path):
    path, low, high = written(tmp_path, READINGS), line_through(2), line_through(3)
    halfway = math.sqrt(low.intercept * high.intercept), math.sqrt(low.slope * high.slope)
    assert rheology(path, {"fluid.concentration.by_weight": "55 %"}) == approx(halfway)
    assert "Nothing is extrapolated" in faults(
        {"fluid.rheology": path, "fluid.concentration.by_weight": "70 %"}, fluid=FLUID
    )


def test_a_viscometers_own_columns_and_units_are_understood(tmp_path):
    rows = "".join(f"{n},{row[0]},{float(row[3]) * 10},{n * 7}\n" for n, row in enumerate(ROWS[1:], 1))
    table = "RPM,Shear rate (1/s),60 % (D/cm²),60 % viscosity (cP)\n" + rows
    assert rheology(written(tmp_path, table)) == approx((13.20, 0.0501), rel=1e-3)


def test_a_range_of_shear_rates_can_be_fitted(tmp_path):
    line = line_through(3, ROWS[4:])
    spec = {"file": written(tmp_path, READINGS), "min_shear_rate": "20 1/s"}
    assert rheology(spec) == approx((line.intercept, line.slope))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,b\n1,2\n", "has no header such as"),
        (READINGS.replace("15.6", "15.6x"), ':6  the stress "15.6x" is not a number'),
        (READINGS.replace("38.7", "fast"), ':6  the shear rate "fast"'),
        (READINGS.replace("15.6", "15,6"), ":6  has more numbers than there are headings"),
        (READINGS.replace("(Pa)", "(cP)"), "is not a shear stress"),
        (READINGS.replace("shear rate (1/s)", "speed (rpm)"), "shear rates, in 1/s"),
        (READINGS.replace("(Pa)", "(gf/cm2)"), "in a known unit"),
        (READINGS.replace("65 %", "60 %"), "each concentration once"),
    ],
    ids=range(8),
)
def test_a_doubtful_rheometer_table_is_refused(tmp_path, content, message):
    assert message in faults({"fluid.rheology": written(tmp_path, content)}, fluid=FLUID)


@pytest.mark.parametrize(
    "sieve",
    [
        [["100 um", "30 %"], ["0.4 mm", "70 %"], ["1.6 mm", "100 %"]],
        "size (µm),passing (%)\n1600,100\n400,70\n100,30\n",
        "Malla;Abertura (mm);% Retenido;% Pasante\n12;1,6;0;100\n40;0,4;30;70\n150;0,1;40;30\nFondo;;30;0\n",
        "Opening in mm,Retained (g),Retained %\n1.6,0,0\n0.4,150,30\n0.1,200,40\npan,150,30\nTotal,500,100\n",
        "Size (mm),Retained (g)\n1.6,0\n0.4,150\n0.1,200\npan,150\n",
        "size_um,cumulative retained\n100,0.7\n400,0.3\n1600,0\n",
    ],
    ids=range(6),
)
def test_a_sieve_gives_d50_and_d85(tmp_path, sieve):
    solids = {"specific_gravity": 2.7, "sieve": sieve if isinstance(sieve, list) else written(tmp_path, sieve)}
    read = (
        study({"fluid.solids": solids, "fluid.concentration.by_weight": "30 %"}, fluid=FLUID)
        .problem.line.duties[0]
        .fluid.solids
    )
    assert (read.d50, read.d85) == approx((200e-6, 800e-6))


@pytest.mark.parametrize(
    ("sieve", "message"),
    [
        ("size,passing\n100,30\n400,70\n", "The size needs its unit"),
        ("size (um),passing (%)\n100,70\n400,30\n", ":3  repeats a size, or passes less"),
        ("size (um),O/F passing,U/F passing\n100,70,30\n400,90,70\n", "Name one of them in fluid.solids.sieve.column"),
        ("size (um),retained (%)\n100,40\n400,30\n", "must add up to 100 %"),
        ("size (um),passing (%)\n100,30\n400,70\n", "contradicts the sieve, which gives 200 µm"),
    ],
    ids=range(5),
)
def test_a_doubtful_sieve_is_refused(tmp_path, sieve, message):
    assert message in faults({"fluid.solids.sieve": written(tmp_path, sieve)}, fluid=FLUID)


def test_a_workbook_serves_as_a_profile_and_names_the_sheet_that_was_read(tmp_path):
    book = openpyxl.load_workbook(path := written(tmp_path, [["Chainage (m)", "Level (m)"], [0, 4.298], [280, 4.253]]))
    for row in (["chainage", "elevation"], [0, 1], [900, 2]):
        (book["Option B"] if "Option B" in book else book.create_sheet("Option B")).append(row)
    book.save(path)
    read = pipeworth.inspect(path)
    assert (read["length_m"], read["max_elevation_m"]) == (280, 4.298) and "several sheets" in read["warnings"][0]
    assert study({"route.profile": {"file": path, "sheet": "Option B"}}).problem.line.route.length == 900
    path.write_bytes(path.read_bytes()[:-200])
    assert "cannot be opened" in faults({"route.profile": path})
