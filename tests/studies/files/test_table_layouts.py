"""Each kind of table in the layouts that people use. All give the clean table's values, or name the cause."""

import subprocess

import pytest
from fluids.particle_size_distribution import ASTM_E11_sieves
from pytest import approx
from route_files import WORKBOOKS, xlsx
from small_study import BASE, faults, study

import pipeworth
from studies.readers.sieve_sizes import US_SIEVES

PROFILES = {
    "grade line first": "Station,HGL (m),Piezometric level,Ground level\n0,160,161,100\n600,156,157,118\n1400,150,151,145",
    "water level": "Distance,Water level,Terrain\n0,160,100\n600,160,118\n1400,160,145",
    "a bare height": "Progresiva,Terreno,Altura\n0,100,1.2\n600,118,1.5\n1400,145,1.3",
    "an empty z": "Chainage,Z,Ground\n0,0,100\n600,0,118\n1400,0,145",
    "two units": "Distance (km),Distance (m),Elev (m),Elev (ft)\n0,0,100,328.1\n0.6,600,118,387.1\n1.4,1400,145,475.7",
    "partial and total": "Estaca,Distancia parcial,Distancia acumulada,Cota\n1,0,0,100\n2,600,600,118\n3,800,1400,145",
    "intervals with no word": "Station,Distance,Level\n0+000,,100\n0+600,600,118\n1+400,800,145",
    "only intervals": "Segment distance (m),Level\n0,100\n600,118\n800,145",
    "a section's chainage": "Progresiva tramo 1,Cota\n0,100\n600,118\n1400,145",
    "a last point with a wordy name": "Point,Chainage,Level\nPond,0,100\nBend,600,118\nSource: tank 2,1400,145",
    "full-width characters": "Chainage （km）,Level\n０,100\n０．６,118\n1.4,145",
    "lengths of sections": "Punto,Longitud (m),Cota\nA,0,100\nB,800,118\nC,600,145",
    "a mine's headings": "Dm,mRL\n0,100\n600,118\n1400,145",
    "a GIS tool's export": "0\t400000\t6200000\t100\n600\t400600\t6200000\t118\n1400\t401400\t6200000\t145",
    "numbered stations": "Station,Distance,Elevation\n1,0,100\n2,600,118\n3,1400,145",
    "length": "Punto;Longitud (m);Cota\nA;0;100\nB;600;118\nC;1400;145",
    "x and z": "X,Z\n0,100\n600,118\n1400,145",
    "across": "Profile of line 3\nChainage,m,0,600,1400\nLevel,m,100,118,145",
    "merged heading": "Chainage,Levels (m),\n(m),HGL,Ground\n0,160,100\n600,156,118\n1400,150,145",
    "heading above": ",Hydraulic grade,Ground\nChainage,Level,Level\n0,160,100\n600,156,118\n1400,150,145",
    "title with its words": "Chainage and elevation\nChainage Elevation\n0 100\n600 118\n1400 145",
    "title with numbers": "Project:,Main 3\nDistance,1400,Elevation,145\n\nChainage,Level\n0,100\n600,118\n1400,145",
    "section names": "Chainage,Level\nIntake\n0,100\n600,118\nRiver crossing\n1400,145",
    "totals": "Chainage,Level\n0,100\n600,118\n1400,145\nTotal,363\nMax,145\nAverage,121",
    "numbered notes": "Chainage,Level\n0,100\n600,118\n1400,145\n\nNotes\n1,Levels are to datum\nSurveyed,2019",
    "units in cells": "Chainage,Level\n0 km,100 m\n600 m,118m\n1.4 km,145 m",
    "aligned with units": "Point  Distance (m)  Ground level (m)\nA      0             100\nB      600           118\nC      1400          145",
    "aligned with a blank": "No   Offset   Distance   Level\n1       2.0          0     100\n2                  600     118\n3       3.0       1400     145",
    "single spaces": "No Distance (m) Level (m)\n1 0 100\n2 600 118\n3 1400 145",
    "numbered and bare": "1,0,100\n2,600,118\n3,1400,145",
    "chainage beside coordinates": "Ch,E,N,RL\n0,5000,5000,100\n600,,,118\n1400,6398,5000,145",
}


def ground(read):
    return read["length_m"], read["inlet_elevation_m"], read["outlet_elevation_m"], read["points"]


@pytest.mark.parametrize("name", PROFILES)
def test_a_profile(inspect, name):
    assert ground(inspect(PROFILES[name])) == approx((1400, 100, 145, 3))


COORDINATES = {
    "PENZD": "101 400000.0 6200000.0 100 CL\n102 400300.0 6200400.0 118 CL\n107 400600.0 6200800.0 145 END OF LINE",
    "XYZ": "400000 6200000 100\n400300 6200400 118\n400600 6200800 145",
    "named points": "P1,6200000,400000,100\nP2,6200400,400300,118\nP3,6200800,400600,145",
    "local grid": "1,5000,5000,100,A\n2,5400,5300,118,B\n3,5800,5600,145,C",
    "groups": "Punto,Coordenadas UTM,,Cota\n,Este,Norte,msnm\n1,400000,6200000,100\n2,400300,6200400,118\n3,400600,6200800,145",
    "two heights": "X,Y,Ellipsoidal height,Orthometric height\n0,0,131,100\n300,400,149,118\n600,800,176,145",
    "stations from ten": "Station,E,N,Z\n10,0,0,100\n11,300,400,118\n12,600,800,145",
    "minutes and seconds": "Lat;Lon;Alt\n0°00'00\"N;70°00'00\"W;100\n0°00'00\"N;69°59'45\"W;118\n0°00'00\"N;69°59'27.66\"W;145",
    "ArcGIS degrees": "POINT_X,POINT_Y,POINT_Z\n-70,0,100\n-69.995,0,118\n-69.991017,0,145",
}


@pytest.mark.parametrize("name", COORDINATES)
def test_a_table_of_coordinates(inspect, name):
    read = inspect(COORDINATES[name])
    assert (read["plan_length_m"], *ground(read)[1:]) == approx((1000, 100, 145, 3), abs=0.1)


CURVES = {
    "falling, across": "H (m);55;80;100\nQ (l/s);30;20;0",
    "trim in the heading": "Q (L/s),Head (m) Ø 250 mm\n0,100\n20,80\n30,55",
    "trim before the unit": 'Flow L/s,10" impeller head m\n0,100\n20,80\n30,55',
    "speed in the heading": "Flow (L/s),Head at 1450 rpm (m)\n0,100\n20,80\n30,55",
    "two units": "Flow (L/s),Flow (m3/h),Head (m),Head (ft)\n0,0,100,328\n20,72,80,262\n30,108,55,180",
    "units in cells": "Flow,Head\n0 L/s,100 m\n20 L/s,80 m\n30 L/s,55 m",
    "discharge": "Discharge (lps),Total head (mH2O),Suction head (m)\n0,100,1\n20,80,2\n30,55,3",
    "pressure": "Caudal (lt/seg);Presión (bar)\n0;9,80665\n20;7,84532\n30;5,39366",
    "snake case": "flow_m3_h,head_m\n0,100\n72,80\n108,55",
    "duty in the title": "Rated flow,20 L/s,Rated head,80 m\n\nQ,H\nL/s,m\n0,100\n20,80\n30,55\n\nSpeed: 1450 rpm",
    "a system curve": "Flow (L/s),System head (m),Total head (m)\n0,50,100\n20,70,80\n30,95,55",
}


@pytest.mark.parametrize("name", CURVES)
def test_a_pump_curve(inspect, name):
    points = inspect(CURVES[name])["points"]
    assert [point[key] for key in ("flow_m3_h", "head_m") for point in points] == approx(
        [0, 72, 108, 100, 80, 55], 1e-5
    )


SIEVES = {
    "hashes": "Sieve,% Passing\n#30,98\n#50,90\n#100,70\n#200,45",
    "Tyler": "Malla;% Pasante\n28;98\n48;90\n100;70\n200;45",
    "mesh in cells": "Screen,Cum. % retained\n+30 mesh,2\n+50 mesh,10\n+100 mesh,30\n+200 mesh,55\n-200 mesh,100",
    "number and opening": "Sieve,Passing\nNo. 30 (0.6 mm),98\nNo. 50 (0.3 mm),90\nNo. 100 (150 µm),70\nNo. 200 (75 µm),45",
    "mixed units": "Size,Passing %\n0.6 mm,98\n300 µm,90\n150 um,70\n75 µm,45",
    "ranges": "Size (µm),Mass %\n>600,2\n300-600,8\n150-300,20\n75-150,25\n<75,45",
    "across": "Size (mm),0.6,0.3,0.15,0.075\nPassing (%),98,90,70,45",
    "washed, total above": "Peso seco inicial: 500 g\nPeso lavado: 280 g\nTamiz (mm);Peso retenido (g)\n0,6;10\n0,3;40\n0,15;100\n0,075;125\nFondo;5",
    "total and no pan": "Size (mm),Mass retained (g)\n0.6,10\n0.3,40\n0.15,100\n0.075,125\nInitial dry mass,500",
    "cumulative mass": "Size (mm),Cumulative mass retained (kg)\n0.6,0.1\n0.3,0.5\n0.15,1.5\n0.075,2.75\nPan,5",
    "tare and gross": "Opening (um),Tare (g),Gross (g)\n600,400,410\n300,380,420\n150,360,460\n75,350,475\nPan,300,525",
    "tare and net": "Size (mm),Sieve wt (g),Sieve + soil (g),Soil retained (g)\n0.6,4,14,10\n0.3,3,43,40\n0.15,3,103,100\n0.075,3,128,125\nPan,3,228,225",
    "an unmarked gross": "Size (mm),Tare (g),Mass (g)\n0.6,400,410\n0.3,380,420\n0.15,360,460\n0.075,350,475\nPan,300,525",
    "a wash loss": "Size (mm),Mass (g)\n0.6,10\n0.3,40\n0.15,100\n0.075,125\nPan,5\nWash loss,220\nTotal,500",
    "a footnote": "Size (mm),Mass (g)\n0.6,10\n0.3,40\n0.15,100\n0.075,125\nPan,5\n\nMass washed through 75 um: 220 g",
    "a pan with no size": "Malla,Micras,Peso (g)\n30,600,10\n50,300,40\n100,150,100\n200,75,125\n-200,,225",
    "a laser sizer": "Size (µm),% Volume Under\n75,45\n150,70\n300,90\n600,98",
    "a specification": "Size (mm),% passing,Spec min % passing\n0.6,98,90\n0.3,90,60\n0.15,70,30\n0.075,45,10",
}


@pytest.mark.parametrize("name", SIEVES)
def test_a_sieve(inspect, name):
    read = inspect(SIEVES[name])
    assert (read["d50_um"], read["d85_um"]) == approx((75 * 2**0.2, 150 * 2**0.75))


def test_the_us_sieve_numbers_match_the_fluids_library():
    theirs = {sieve.old_designation: sieve.opening * 1e6 for sieve in ASTM_E11_sieves.values()}
    ours = {f"No. {number}": opening for number, opening in US_SIEVES.items() if number != 3.5}
    assert ours == approx({name: theirs[name] for name in ours})


PRICES = {
    "per in a column": "Code,Unit,Price,Per,Currency\nPIPE,m,1250,100,USD",
    "per hundred": "Code,Unit,Price,Price per,Currency\nPIPE,m,1250,C,USD",
    "per and unit in the heading": "Code,Price (USD/100 m)\nPIPE,1250",
    "unit in the heading": "Code,Unit,Rate per metre,Currency\nPIPE,m,12.5,USD",
    "all in the cell": "Code,Price\nPIPE,12.50 USD/m",
    "currency in the title": "Prices in USD\nCódigo;Und;Costo unitario\nPIPE;m;12,50",
    "a discount in cells": "Code,Unit,List price,Dto.,Currency\nPIPE,m,25,50%,USD",
    "a chain of discounts": "Code,Unit,Price,Discount %,Currency\nPIPE,m,31.25,50+20,USD",
    "a multiplier": "Code,Unit,List price,Multiplier,Currency\nPIPE,m,50,0.25,USD",
    "list and net": "Code,Unit,List price,Discount (%),Net price,Currency\nPIPE,m,25,50,12.5,USD",
    "quantity and total": "Code,Qty,Unit,Unit price (US$),Total price\nHDPE pipes\nPIPE,10,m,12.5,125\nTotal,,,,125",
    "a description that starts like a total": "Item,Code,Unit,Price (USD)\nTotal length of pipe,PIPE,m,12.5",
    "per in a title": "All prices are per 100 m\nCode,Unit,Price (USD)\nPIPE,m,1250",
    "per length": "Prices in US dollars\nCode,Length (m),Price per length\nPIPE,12,150",
    "a row of units": "Code,Unit,Price\n,,(USD)\nPIPE,m,12.5",
}


@pytest.mark.parametrize("name", PRICES)
def test_a_price_book(inspect, name):
    read = inspect(PRICES[name])
    (price,) = read["prices"]
    assert (price["price"], price["currency"], price["unit"][0], read["unpriced"]) == (approx(12.5), "USD", "m", 0)


def test_indian_groups_pesos_and_words_in_place_of_a_price(inspect):
    rows = 'A,m,"₹ 1,25,000.50",INR\nB,m,"Rs. 12,500/-",INR\nC,m,"$ 1.250.000",COP\nD,m,POA,INR\nE,m,on request,INR\n'
    read = inspect("code,unit,price,currency\n" + rows)
    assert [row["price"] for row in read["prices"]] == [125_000.5, 12_500, 1_250_000] and read["unpriced"] == 2
    assert 'D ("POA")' in read["warnings"][0]


def test_one_sample_with_its_concentration_in_the_title(inspect):
    (fit,) = inspect("Cw = 60 %\nShear rate (1/s),Shear stress (lb/100ft2)\n100,20\n200,30\n300,40")["fits"]
    assert (fit["concentration"], fit["yield_stress_pa"]) == approx((0.6, 4.788), rel=1e-4)


def test_stations_and_elevations_in_feet_by_a_prime(inspect):
    assert ground(inspect('Station,Elevation\n0+00.00,"1,200.25\'"\n10+00.00,"1,250.00\'"'))[:2] == approx(
        (304.8, 365.8362)
    )


@pytest.mark.parametrize("heading", ["Horiz. Dist. (m)", "Distancia reducida"])
def test_other_names_for_horizontal_distance(inspect, heading):
    assert inspect(f"{heading},Level\n0,100\n400,400")["length_m"] == 500


ASKED = [
    ("Tramo,Longitud (m),Cota final\nA-B,120,100\nB-C,250,110\nC-D,380,120", "may be the length of each section"),
    ("Flow (L/s),Suction pressure (bar),Discharge pressure (bar)\n0,1.5,7.5\n20,1.4,6", "readings of gauges"),
    ("Prices in thousands of COP\nCode,Unit,Price\nPIPE,m,85", "in thousands"),
    ("Passing 75 um by washing (%),39\nSize (mm),Mass (g)\n0.6,10\n0.075,125\nPan,5", "fines were washed out"),
    ("Apparent viscosity (cP)\nShear rate (1/s),50 %\n10,90\n20,60\n30,40", "the title speaks of viscosity"),
    ("Chainage,Level,Ground\n0,160,100\n900,150,145", "could each be the elevation"),
    ("Chainage,Levels,\n,Ground,Invert\n0,100,98\n900,145,143", "could each be the elevation"),
    ("Chainage,Hydraulic grade level\n0,160\n900,150", "no column for the elevation"),
    ("Station,Elevation\n1,100\n2,118\n3,145", "seems to number the points"),
    (
        "Distance,E,N,Z\n0,0,0,1\n1640,300,400,2\n3281,600,800,3",
        "gives a length of 3,281 m, but the coordinates give 1,000",
    ),
    ("Chainage,Level\n0,100\n600,118\nOutlet,145", 'the chainage "Outlet" is not a number'),
    ("Chainage,Level\n0,100\n900,145\n\nAll levels are in feet", "mentions US units"),
    ("Chainage (m),Level (m)\n0,100 ft\n900,145 ft", 'its cells or their format show "ft"'),
    ("Chainage,Level\n0,100\n900,145\nDistance (ft),Invert\n1000,150\n1100,160", "starts a second table"),
    ("0,100,98\n600,118,116\n1400,145,143", "name the columns by heading or number"),
    (
        "".join(f"{500_000 + 30 * (n % 5)} {8_500_000 + 30 * (n // 5)} {n}\n" for n in range(25)),
        "as a survey of an area",
    ),
    ("Q (L/s),Head 250 mm (m),Head 200 mm (m)\n0,100,64\n20,80,50", "Name one in pump.curve.columns.head"),
    ("Mesh,Passing\n10,98\n20,90\n35,70\n200,45", "US or Tyler"),
    (
        "Size (mm),Retained (g)\n0.6,10\n0.3,40\nPan,50\nTotal,500",
        "states a total of 500 g, but its masses add up to 100",
    ),
    ("Size (mm),Retained (g)\n0.6,10\n0.3,90", "share of fines is unknown"),
    ("Size (mm),Sieve + soil (g)\n0.6,410\n0.3,420\nPan,500", "no column of numbers for the tare"),
    ("Code,Unit,Price,Discount,Currency\nPIPE,m,25,5,USD", "an amount, a fraction or a percentage"),
    ("Code,Unit,Price per kg,Currency\nPIPE,m,25,USD", 'is priced per "kg", but its unit is "m"'),
    ("Code,Unit,Price (EUR),Currency\nPIPE,m,25,USD", 'is marked "EUR"'),
    ("Code,Unit,Price,Per,Currency\nPIPE,ft,25,M,USD", "a thousand or a metre"),
    ("Code,Unit,Price ex VAT,Price inc VAT,Currency\nPIPE,m,25,30,USD", "could each be the price"),
]


@pytest.mark.parametrize(("table", "cause"), ASKED, ids=range(len(ASKED)))
def test_a_table_that_can_be_read_in_two_ways_is_refused(inspect, table, cause):
    with pytest.raises(pipeworth.StudyError) as error:
        inspect(table)
    assert cause in str(error.value)


WARNED = [
    ("Name,E,N,Z,Code\nBASE1,0,0,160,BM\n1,900,0,100,CL\n2,1400,0,130,CL", 'several codes in "Code": "CL" and "BM"'),
    ("E,N,Z,Code\n0,0,1,CL\n90,30,2,TOE\n180,0,3,CL\n270,30,4,TOE", "several codes"),
    ("Chainage,Ground,Invert\n0,100,98\n900,145,143", 'read from "Invert". "Ground" may also be one'),
    ("Chainage,Elevation,TOP\n0,100,98.5\n900,145,143", '"TOP" may also be one, and differs by up to 2.00 m'),
    ("Chainage,E,N,Z\n0,0,0,0\n500,300,400,200", "matches the horizontal distance"),
    ("Code,Unit,Price,Freight,Currency\nPIPE,m,25,3,USD", '"Freight" could change the prices'),
    ("Code,Unit,Price,Currency\nPIPE,m,25,USD\n\nA discount of 30 % applies", "note that could change its prices"),
    ("Code,Unit,Price,Currency\nPIPE,m,12.500,ARS", "read as a decimal point"),
    ("Size (mm),% retained,% passing\n0.6,2,98\n0.3,28,90\n0.15,20,70", "does not agree"),
]


@pytest.mark.parametrize(("table", "words"), WARNED, ids=range(len(WARNED)))
def test_what_could_change_the_answer_is_warned_of(inspect, table, words):
    assert words in " ".join(inspect(table)["warnings"])


@pytest.mark.parametrize("write", WORKBOOKS.values(), ids=WORKBOOKS)
def test_a_workbook_gives_units_in_its_formats_and_has_merged_cells(inspect, write):
    rows = [["Survey"], [], ["Distance", "Levels", None], [None, "Ground", "HGL"], [0, 100.5, 300], [1000, 200, 290]]
    read = inspect(write(rows, {0: '0" ft"', 1: '0.0" ft"'}, [(2, 3, 0, 0), (2, 2, 1, 2)]))
    assert ground(read) == approx((304.8, 30.6324, 60.96, 2))
    rows = [["Code", "Unit", "Price", "Currency"], ["A", "m", 12.345, "CLP"], ["B", "m", 2, None]]
    prices = inspect(write(rows, merges=[(1, 2, 3, 3)]))["prices"]
    assert [(row["price"], row["currency"]) for row in prices] == [(12.345, "CLP"), (2, "CLP")]


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_a_workbook_that_libreoffice_saved(file, tool, suffix):
    rows = [["Flow", "Head", "Efficiency"], [0, 200, None], [400, 180, 0.7], ["=2*A3", 130, 0.65]]
    path = file(xlsx(rows, {0: '0" gpm"', 1: '#,##0.0" ft"', 2: "0%"}), "curve.xlsx")
    profile = f"-env:UserInstallation={(path.parent / 'profile').as_uri()}"
    subprocess.run(
        [tool("LibreOffice", "soffice"), profile, "--headless", "--convert-to", suffix, path],
        cwd=path.parent,
        check=True,
    )
    last = pipeworth.inspect(path.with_suffix(f".{suffix}"))["points"][-1]
    assert (last["flow_m3_h"], last["head_m"], last["efficiency"]) == approx((181.7, 39.624, 0.65), rel=1e-4)


def test_a_number_in_a_workbook_does_not_depend_on_the_decimal_mark_of_its_text(inspect):
    assert ground(inspect(xlsx([["Chainage", "Level"], [0, 4.298], [280, "4,5"]])))[1:3] == (4.298, 4.5)


def test_a_station_format_in_hundreds_needs_its_unit(inspect):
    with pytest.raises(pipeworth.StudyError, match="formatted as one"):
        inspect(xlsx([["Station", "Level"], [0, 1], [1874, 2]], {0: '0"+"00.00'}))
    assert inspect(xlsx([["Station", "Level"], [0, 1], [1874, 2]], {0: r"0\+000"}))["length_m"] == 1874


def test_an_uncalculated_formula_matters_only_in_a_column_that_is_read(inspect):
    assert inspect(xlsx([["Chainage", "Level", "Slope"], [0, 1], [900, 2, "=B3/A3"]]))["length_m"] == 900


@pytest.mark.parametrize("header", ["", "a,b,c,d\n"])
def test_any_column_can_be_named_by_its_number(file, header):
    path = file(header + "7,0,100,160\n3,1000,150,170\n")
    assert (
        study({"route.profile": {"file": path, "chainage": 2, "elevation": 3}}).problem.line.route.elevation[-1] == 150
    )
    spec = {"file": path, "columns": {"easting": 2, "northing": 1, "elevation": 4}}
    assert study({"route.profile": spec}).problem.line.route.length == approx((1000**2 + 4**2 + 10**2) ** 0.5)
    path = file(header + "0,9,100,0\n20,9,80,75\n30,9,55,65\n")
    curve = {"file": path, "columns": {"flow": 1, "head": 3, "efficiency": 4}, "units": {"flow": "L/s", "head": "m"}}
    held = pipeworth.run(study(pump=BASE["pump"] | {"curve": curve, "control": "throttle", "efficiency": None}))
    assert held.best.stations[0].pumps[0].held.head_m == approx(80)
    path = file(header + "PIPE-PE,x,m,45\n")
    book = {"file": path, "columns": {"code": 1, "unit": 3, "price": 4}, "units": {"price": "USD"}}
    assert pipeworth.run(study(prices={"books": [book]})).best.costs.supply == approx(45_000)


def test_the_columns_of_a_sieve_and_a_rheometer_can_be_named(file):
    sieve = {"file": file("d,A,B\n100,9,30\n400,9,70\n", "s.csv"), "columns": {"size": "d", "passing": "B"}}
    rheology = {"file": file("g,t\n10,3\n20,4\n30,5\n", "r.csv"), "columns": {"shear_rate": 1, "30 %": "t"}}
    fluid = {"kind": "slurry", "concentration": {"by_weight": "30 %"}, "rheology": rheology | {"units": {"30 %": "Pa"}}}
    fluid["solids"] = {"specific_gravity": 2.7, "sieve": sieve | {"units": {"size": "um"}}}
    slurry = study(fluid=fluid).problem.line.duties[0].fluid
    assert (slurry.solids.d50, slurry.yield_stress, slurry.viscosity) == approx((200e-6, 2, 0.1))
    sieve["columns"]["pasing"] = 2
    assert 'Did you mean "passing"?' in faults(fluid=fluid)
