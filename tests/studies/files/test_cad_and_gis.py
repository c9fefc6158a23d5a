"""Routes from CAD and GIS files, and the formats that are named and not read."""

import contextlib
import json
import math
import socket
import sqlite3
import subprocess
import sys

import numpy as np
import pyproj
import pytest
import route_files
from pytest import approx
from route_files import DESIGN, FOOT, GROUND, POINTS, UTM, drawing, landxml, layer, zipped
from small_study import faults, run, study

import pipeworth


def route(path, **keys):
    return study({"route.profile": {"file": path} | keys}).problem.line.route


def summary(path, **options):
    read = pipeworth.inspect(path, **options)
    return read["plan_length_m"], read["inlet_elevation_m"], read["outlet_elevation_m"]


def in_system(crs):
    return np.column_stack(
        [*pyproj.Transformer.from_crs(UTM, crs, always_xy=True).transform(*POINTS.T[:2]), POINTS[:, 2]]
    )


def scattered(space):
    space.add_line(POINTS[2], POINTS[1], {"layer": "PIPE"})
    space.add_line(POINTS[0], POINTS[1], {"layer": "PIPE"})
    space.add_lwpolyline([(0, 0), (90, 0), (90, 50)], dxfattribs={"layer": "FRAME"})


WRITERS = {
    "shapefile": lambda at: layer(at / "a.shp"),
    "zipped shapefile": lambda at: zipped(layer(at / "a.shp")),
    "shapefile of points": lambda at: layer(at / "a.shp", list(POINTS), kind="Point"),
    "GeoPackage": lambda at: layer(at / "a.gpkg"),
    "GeoPackage in parts": lambda at: layer(at / "a.gpkg", [POINTS[:2], POINTS[:0:-1]]),
    "projected GeoJSON": lambda at: layer(at / "a.geojson"),
    "DXF": lambda at: drawing(at / "a.dxf"),
    "binary DXF": lambda at: drawing(at / "a.dxf", fmt="bin"),
    "DXF in feet": lambda at: drawing(at / "a.dxf", lambda space: space.add_polyline3d(POINTS / FOOT), units=2),
    "DXF in mm": lambda at: drawing(at / "a.dxf", lambda space: space.add_polyline3d(POINTS * 1000), units=4),
    "DXF of lines and a frame": lambda at: drawing(at / "a.dxf", scattered),
}


@pytest.mark.parametrize("name", WRITERS)
def test_a_route_that_its_own_library_wrote(tmp_path, name):
    path = WRITERS[name](tmp_path)
    ends = sorted(summary(path)[1:]) if "lines" in name else summary(path)[1:]  # separate lines have no direction
    assert (summary(path)[0], *ends) == approx((1000, 100, 135))
    assert route(path).length == approx(math.hypot(500, 10) + math.hypot(500, 25))


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857"])
def test_degrees_and_web_mercator_are_measured_on_the_globe(tmp_path, crs):
    assert summary(layer(tmp_path / "a.gpkg", [in_system(crs)], crs))[0] == approx(1000 / 0.9996, abs=0.02)


def test_a_grid_in_feet_needs_the_unit_of_its_heights(tmp_path):
    line = (POINTS - POINTS[0]) / (1200 / 3937) + (3_140_000, 1_690_000, 5280)
    path = layer(tmp_path / "a.shp", [line], "EPSG:2232")
    assert "no unit for its heights" in faults({"route.profile": path})
    read = route(path, elevation_unit="ft")
    assert (read.length, read.elevation[0]) == approx((1000.72, 1609.344), abs=0.01)


def test_the_result_keeps_the_coordinates(tmp_path):
    path = layer(tmp_path / "a.gpkg")
    result = run(route={"profile": {"file": str(path), "reverse": True}})
    kept = result.coordinates
    assert (kept.crs, kept.easting_m, kept.northing_m) == ("WGS 84 / UTM zone 18S", *map(tuple, POINTS[::-1, :2].T))
    assert kept.chainage_m == approx((0, math.hypot(500, 25), result.length_m))
    assert kept.longitude[-1] == approx(-75)  # the zone's central meridian has an easting of 500,000 m
    pipeworth.save(result, tmp_path / "out")
    assert pipeworth.load_result(tmp_path / "out/result.json").coordinates.latitude == approx(kept.latitude)


def test_a_shapefiles_parts_go_to_a_sweeps_workers(tmp_path):
    loaded = study({"route.profile": layer(tmp_path / "a.shp")})
    assert {path.suffix for path in loaded.files} >= {".shp", ".shx", ".prj"}
    assert pipeworth.sweep(loaded, {"economics.energy_price": ["0.1 USD/kWh", "0.2 USD/kWh"]}).status == "complete"
    (tmp_path / "a.shx").unlink()
    assert ".shx part is missing" in faults({"route.profile": tmp_path / "a.shp"})


def test_rival_lines_are_listed_and_can_be_chosen(tmp_path):
    other = POINTS + np.array([(0, 0, 0), (300, -200, 50), (0, 0, 0)])
    path = layer(tmp_path / "a.gpkg", [POINTS, other], names=["East", "West"])
    assert 'two versions of the route: line 1 ("East") and line 2 ("West")' in faults({"route.profile": path})
    assert route(path, track="West").elevation.max() == 160


def test_lines_out_of_order_are_chained(tmp_path):
    points = np.array([(500_000 + 500 * n, 8_500_000, 100 + n) for n in range(5)])
    path = layer(tmp_path / "a.shp", [points[1:3], points[3:], points[:2], points[3:1:-1]])
    assert summary(path) == (2000, 100, 104)


def test_an_arc_of_a_polyline_and_a_long_section(tmp_path):
    half_circle = drawing(
        tmp_path / "a.dxf",
        lambda space: space.add_lwpolyline([(0, 0, 1), (400, 0, 0)], "xyb", dxfattribs={"elevation": 7}),
    )
    assert summary(half_circle) == approx((200 * math.pi, 7, 7), rel=1e-3)
    section = drawing(tmp_path / "b.dxf", lambda space: space.add_lwpolyline([(0, 100), (400, 400)]))
    assert "set route.profile.long_section" in faults({"route.profile": section})
    assert route(section, long_section=True).length == 500


def test_a_drawing_in_metres_that_says_millimetres_is_questioned(tmp_path):
    path = drawing(tmp_path / "a.dxf", units=4)
    assert "says that it is drawn in mm" in faults({"route.profile": path})
    assert route(path, chainage_unit="m").elevation[-1] == 135


def test_a_landxml_profile_in_metres_or_feet(file):
    assert summary(file(landxml(GROUND))) == (1000, 100, 135)
    assert summary(file(landxml(GROUND, units='<Imperial linearUnit="foot"/>'))) == approx((304.8, 30.48, 41.148))


def test_a_landxml_vertical_curve_is_a_parabola(file):
    path = file(landxml(GROUND + DESIGN))
    assert 'ground profile "EG"' in faults({"route.profile": path})
    assert route(path, track="EG").elevation[-1] == 135
    # With grades of +4 % and -2 %, a curve of length L passes A L / 8 below its point of intersection.
    pipe = study({"route.profile": {"file": path, "track": "Pipe"}, "route.distance": "along"}).problem.line.route
    assert pipe.ground(np.array([400, 500, 600])) == approx([116, 120 - 0.06 * 200 / 8, 118])


def test_a_landxml_arc_gives_the_plan(file):
    radius = 2000 / math.pi  # a quarter of this circle is 1,000 m long
    arc = f'<Curve rot="cw"><Start>0 0</Start><Center>0 {radius}</Center><End>{radius} {radius}</End></Curve>'
    kept = run(route={"profile": str(file(landxml(GROUND, arc.replace("<Curve", '<Curve length="1000"'))))}).coordinates
    assert np.hypot(np.array(kept.easting_m) - radius, kept.northing_m) == approx(radius)
    assert min(kept.northing_m) > -1e-6 and kept.easting_m[-1] == approx(radius)


@pytest.mark.parametrize(
    ("content", "name", "words"),
    [
        (b"AC1032\0\0\0", "a.dwg", "AutoCAD drawing (DWG). Export the route as DXF or LandXML"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "a.dgn", "MicroStation"),
        (b"II*\0" + bytes(50), "a.tif", "Name it in route.profile.terrain"),
        (b"LASF" + bytes(50), "a.laz", "point cloud"),
        (b"\x03\x7c\x01\x01" + bytes(50), "a.dbf", "one part of a shapefile"),
        (b"Rar!\x1a\x07\0", "a.rar", "Unpack it"),
        (b'{"spatialReference": {"wkid": 4326}, "features": []}', "a.txt", "Esri JSON"),
        (b"<TrainingCenterDatabase/>", "a.tcx", "Export it as GPX"),
    ],
    ids=range(8),
)
def test_a_format_that_is_not_read_is_named(file, content, name, words):
    assert words in faults({"route.profile": file(content, name)})


@pytest.mark.slow
def test_a_missing_extra_gives_the_line_that_installs_it(tmp_path):
    blocked = "import sys; sys.modules.update(dict.fromkeys(['pyogrio', 'pyproj', 'rasterio'])); import pipeworth.cli"
    utm, surface = route_files.FAULTS / "line.geojson", route_files.FAULTS / "grade-line.csv"

    def inspected(*arguments):
        line = [sys.executable, "-c", f"{blocked}; pipeworth.cli.main()", "inspect", *arguments]
        return subprocess.run(line, capture_output=True, encoding="utf-8", check=False)

    for arguments in [layer(tmp_path / "a.gpkg")], [layer(tmp_path / "a.shp")], [utm, "--terrain", surface]:
        assert 'pip install "pipeworth[gis]"' in " ".join(inspected(*arguments).stderr.split())
    assert inspected(utm).returncode == 0


@pytest.fixture
def address():
    """The address of this test's own socket, which nothing may connect to."""
    with socket.create_server(("127.0.0.1", 0)) as listening:
        yield f"http://127.0.0.1:{listening.getsockname()[1]}"
        listening.setblocking(False)
        with pytest.raises(BlockingIOError):
            listening.accept()


@pytest.mark.parametrize("suffix", [".shp", ".gpkg", ".geojson", ".zip"])
def test_a_virtual_layer_is_not_followed_under_any_name(file, tmp_path, address, suffix):
    for source in layer(tmp_path / "private.gpkg"), f"/vsicurl/{address}/a.gpkg":
        virtual = f'<OGRVRTDataSource><OGRVRTLayer name="private"><SrcDataSource>{source}</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>'
        path = file(virtual, "a.shp" if suffix == ".zip" else f"a{suffix}")
        said = faults({"route.profile": zipped(path) if suffix == ".zip" else path})
        assert "virtual layer" in said or "not a shapefile" in said


def test_links_in_kml_and_geojson_are_not_followed(file, address):
    link = f"<kml><NetworkLink><Link><href>{address}/a.kml</href></Link></NetworkLink></kml>"
    assert "which is not opened" in faults({"route.profile": file(link)})
    linked = {
        "type": "LineString",
        "coordinates": POINTS.tolist(),
        "crs": {"type": "link", "properties": {"href": address}},
    }
    assert "no EPSG code" in faults({"route.profile": file(json.dumps(linked))})


def test_a_coordinate_system_cannot_name_a_grid_file(tmp_path, address):
    path = layer(tmp_path / "a.shp")
    wkt = path.with_suffix(".prj").read_text()
    path.with_suffix(".prj").write_text(
        f'{wkt[:-1]},EXTENSION["PROJ4","+proj=utm +zone=18 +nadgrids={address}/g.tif"]]'
    )
    assert "refers to another file" in faults({"route.profile": path})
    assert "is not an EPSG code" in faults({"route.profile": {"file": path, "crs": f"+init={tmp_path}/a:1"}})


@pytest.mark.parametrize(
    "script",
    [
        "ALTER TABLE a RENAME TO stored; CREATE VIEW a AS SELECT * FROM stored",
        "PRAGMA writable_schema = 1; INSERT INTO sqlite_master VALUES ('table', 'b', 'b', 0, 'CREATE VIRTUAL TABLE b USING VirtualOGR(private)')",
    ],
)
def test_a_geopackage_cannot_compute_a_layer(tmp_path, script):
    path = layer(tmp_path / "a.gpkg", SPATIAL_INDEX="NO")
    with contextlib.closing(sqlite3.connect(path)) as database:
        database.executescript(script)
    assert "could refer to other files" in faults({"route.profile": path})
