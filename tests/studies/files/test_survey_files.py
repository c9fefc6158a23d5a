"""Routes given by coordinates. They run along the equator, where a degree is 6,378,137 π / 180 m."""

import io
import json
import math
import zipfile

import openpyxl
import pytest
from pytest import approx
from small_study import faults, study

import pipeworth

DEGREE = 6_378_137 * math.pi / 180
GROUND = [(0, 100), (400, 130), (1200, 0), (1500, 40)]  # plan distance, height; sea level is a height
ALONG = [0, math.hypot(400, 30)]
ALONG += [ALONG[-1] + math.hypot(800, 130)]
ALONG += [ALONG[-1] + math.hypot(300, 40)]
PLACES = [(round(-70 + x / DEGREE, 12), z) for x, z in GROUND]


def gpx_points(places, tag="trkpt"):
    return "".join(f'<{tag} lat="0" lon="{x}">{"" if z is None else f"<ele>{z}</ele>"}</{tag}>' for x, z in places)


def gpx(*tracks):
    inner = "".join(
        f"<trk><name>Tramo {n}</name>{''.join(f'<trkseg>{gpx_points(piece)}</trkseg>' for piece in pieces)}</trk>"
        for n, pieces in enumerate(tracks, 1)
    )
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<gpx xmlns="http://www.topografix.com/GPX/1/1">{inner}</gpx>'


def kml(places=PLACES, mode="absolute"):
    line = f"<altitudeMode>{mode}</altitudeMode><coordinates>{' '.join(f'{x}, 0,{z}' for x, z in places)}</coordinates>"
    pin = "<Placemark><Point><coordinates>1,2,3</coordinates></Point></Placemark>"
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Folder>{pin}<Placemark><LineString>{line}</LineString></Placemark></Folder></kml>'


def zipped(text):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("doc.kml", text)
    return content.getvalue()


def geojson(coordinates):
    line = {"type": "Feature", "properties": None, "geometry": {"type": "LineString", "coordinates": coordinates}}
    return json.dumps({"type": "FeatureCollection", "features": [line]})


FORMATS = {
    "gpx": gpx([PLACES]),
    "gpx in pieces": gpx([PLACES[:2], [], PLACES[1:3]], [PLACES[2:]]),
    "gpx route": f"<gpx><rte>{gpx_points(PLACES, 'rtept')}</rte></gpx>",
    "gpx in UTF-16": gpx([PLACES]).replace("UTF-8", "UTF-16").encode("utf-16"),
    "kml": kml(),
    "kmz": zipped(kml()),
    "geojson": geojson([[x, 0, z] for x, z in PLACES]),
    "degrees": "Latitud,Longitud,Altitud\n" + "".join(f"0,{x},{z}\n" for x, z in PLACES),
    "grid": "Punto;Este;Norte;Cota\n"
    + "".join(f"P;{500_000 + 0.6 * x};{8_400_000 + 0.8 * x};{z}\n".replace(".", ",") for x, z in GROUND),
    "grid in feet": "X (ft),Y (ft),Z (ft)\n" + "".join(f"{x / 0.3048},900,{z / 0.3048}\n" for x, z in GROUND),
}


@pytest.mark.parametrize("name", FORMATS)
def test_coordinates_give_length_along_the_pipe(file, name):
    route = study({"route.profile": file(FORMATS[name])}).problem.line.route
    assert [*route.chainage, *route.elevation] == approx([*ALONG, *(z for _, z in GROUND)], abs=1e-4)
    read = pipeworth.inspect(file(FORMATS[name], "route.json" if name == "geojson" else "route.dat"))
    assert (read["points"], read["length_m"], read["plan_length_m"]) == approx((4, ALONG[-1], 1500))


def test_the_study_can_say_that_its_chainage_is_on_the_map(file):
    for profile in GROUND, file("distance,height\n" + "".join(f"{x},{z}\n" for x, z in GROUND)):
        assert study({"route.profile": profile}).problem.line.route.length == 1500
        assert study({"route.profile": profile, "route.distance": "plan"}).problem.line.route.chainage == approx(ALONG)
    assert (
        study({"route.profile": [[0, 0], [0, 30], [40, 30]], "route.distance": "plan"}).problem.line.route.length == 70
    )


def test_a_missing_height_is_bridged_with_a_warning(file):
    loaded = study({"route.profile": file(gpx([[PLACES[0], (PLACES[1][0], None), *PLACES[2:]]]))})
    assert loaded.problem.line.route.elevation == approx([100, 100 * 2 / 3, 0, 40])
    assert (
        "1 of the points in input.dat have no height, the first at a horizontal distance of 0+400" in loaded.warnings[0]
    )


def test_lines_that_do_not_meet_are_refused_until_the_study_chooses(file):
    path = file(gpx([PLACES[:2]], [PLACES[2:]]))
    assert 'jumps 800 m from line 1 ("Tramo 1") to line 2 ("Tramo 2"). Name the line' in faults({"route.profile": path})
    for choice, length in (
        ({"track": "Tramo 2"}, math.hypot(300, 40)),
        ({"track": 1}, ALONG[1]),
        ({"max_gap": "1 km"}, ALONG[3]),
    ):
        assert study({"route.profile": {"file": path} | choice}).problem.line.route.length == approx(length)
    assert "Did you mean" in faults({"route.profile": {"file": path, "track": "Tramo 3"}})


BOMB = '<!DOCTYPE gpx [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;&a;">]><gpx><name>&b;</name></gpx>'
DOUBTFUL = {
    "1,500 m long on the map, but every height is zero": kml([(x, 0) for x, _ in PLACES], "clampToGround"),
    "heights above the ground": kml(mode="relativeToGround"),
    "4 of its 4 points have no height": geojson([[x, 0] for x, _ in PLACES]),
    "are not degrees": geojson([[500_000 + x, 8_400_000, z] for x, z in GROUND]),
    "are not [longitude, latitude, height]": geojson([1, 2]),
    "look like degrees": "x,y,z\n" + "".join(f"{x},0,{z}\n" for x, z in PLACES),
    "has no track, route, path": f"<gpx>{gpx_points(PLACES[:1], 'wpt')}</gpx>",
    "that is not a latitude": gpx([[*PLACES, ("west", 3)]]),
    ":2  is not valid XML": gpx([PLACES])[:-20],
    "neither GPX nor KML": "<html></html>",
    "defines XML entities": BOMB,
    "nested more than": '{"features":' * 5000 + "1" + "}" * 5000,
    "is not an elevation": "chainage,elevation\n0,5\n9,-9999\n",
}


@pytest.mark.parametrize("message", DOUBTFUL)
def test_a_doubtful_route_is_refused(file, message):
    assert message in faults({"route.profile": file(DOUBTFUL[message])})


def test_an_archive_that_expands_too_far_is_refused(file):
    assert "is over 100 MB when unzipped" in faults({"route.profile": file(zipped(" " * 100_000_001))})


@pytest.mark.parametrize(
    ("points", "words"),
    [
        ([(0, 100), (20, 101), (40, 190), (60, 102), (900, 110)], "1 spike, at 0+040 (190 m)"),
        ([(0, 4000), (9000, 0), (18_000, 4010)], "1 spike, at 9+000 (0 m)"),
        ([(x + 5000 * (x > 200), 100) for x in range(0, 400, 10)], "a gap of 5,010 m from 0+200 to 5+210"),
        ([(0, 0), (900, 0)], "Every elevation in input.dat is zero"),
        ([(0, 1), (0, 1), (900, 2)], "repeats 1 point"),
    ],
)
def test_what_a_survey_may_have_got_wrong_is_reported(file, points, words):
    read = pipeworth.inspect(file("chainage,elevation\n" + "".join(f"{x},{z}\n" for x, z in points)))
    assert words in " ".join(read["warnings"])


def test_the_public_routes(shared):
    andes = pipeworth.inspect(shared / "public/routes/andes-145km.csv")
    assert (andes["points"], andes["length_m"]) == (1473, approx(144_500, abs=100))
    with pytest.raises(pipeworth.StudyError, match=r"is 6,[23]\d\d m long on the map, but every height is zero"):
        pipeworth.inspect(shared / "public/routes/Project_IOCL_RAJASTHAN.kmz")
    with pytest.raises(pipeworth.StudyError, match=r"Name one in route.profile.track"):
        pipeworth.inspect(shared / "public/routes/korita-zbevnica.gpx")


def inspected(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    return pipeworth.inspect(tmp_path / name)


def test_a_line_drawn_backwards_is_turned_to_meet_the_one_before(tmp_path):
    read = inspected(tmp_path, "a.gpx", gpx([PLACES[:2]], [PLACES[:0:-1]]))
    assert (read["length_m"], read["outlet_elevation_m"]) == approx((ALONG[-1], 40))
    assert any("ran backwards" in warning for warning in read["warnings"])


def test_a_survey_made_from_the_outlet_is_reversed(tmp_path):
    (tmp_path / "a.csv").write_text("abscisa,cota\n100,150\n400,120\n1100,100\n")
    route = study(route={"profile": {"file": str(tmp_path / "a.csv"), "reverse": True}}).problem.line.route
    assert (route.chainage.tolist(), route.elevation.tolist()) == ([0, 700, 1000], [100, 120, 150])


@pytest.mark.parametrize(
    ("heights", "reported"), [([400, 0, 0, 410], True), ([0, 0, 900, 910], True), ([0, 0, 150, 160], False)]
)
def test_zeros_that_stand_for_missing_heights_are_reported(tmp_path, heights, reported):
    rows = "".join(f"{1000 * n},{height}\n" for n, height in enumerate(heights))
    assert (
        any("spike" in w for w in inspected(tmp_path, "a.csv", f"chainage,elevation\n{rows}")["warnings"]) == reported
    )


def test_a_horizontal_distance_is_on_the_map(tmp_path):
    assert inspected(tmp_path, "a.csv", "Horizontal distance (m),Level (m)\n0,100\n400,400\n")["length_m"] == 500


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("Chainage,Ground level,Invert", "could each be the elevation"),
        ("Chainage,Top,Note", "no column for the elevation"),
    ],
)
def test_a_doubtful_or_unknown_elevation_column_is_named(tmp_path, header, words):
    with pytest.raises(pipeworth.StudyError, match=words):
        inspected(tmp_path, "a.csv", f"{header}\n0,100,98\n900,110,104\n")


def test_a_formula_with_no_saved_value_is_named(tmp_path):
    book = openpyxl.Workbook()
    for row in ["chainage", "elevation"], [0, 100], ["=A2+500", 110], [900, 120]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(pipeworth.StudyError, match="no saved value in cell A3"):
        pipeworth.inspect(tmp_path / "a.xlsx")
