"""Heights from rasters of made-up surfaces, which are known in closed form."""

import socket

import numpy as np
import pyproj
import pytest
from pytest import approx
from route_files import FOOT, POINTS, UTM, drawing, landxml, layer, raster
from small_study import faults, run, study

import pipeworth

BOUNDS = (499_900, 8_499_900, 500_700, 8_500_900)


def plane(x, y):
    """It rises by 0.05 m in each metre along the test route, from 100 m."""
    return 100 + 0.03 * (x - 500_000) + 0.04 * (y - 8_500_000)


def draped(path, terrain, **keys):
    return study({"route.profile": {"file": path, "terrain": terrain} | keys})


@pytest.fixture
def flat(tmp_path):
    return layer(tmp_path / "flat.gpkg", [POINTS[:, :2]])


def assert_on_the_plane(loaded):
    route = loaded.problem.line.route
    assert route.length == approx(np.hypot(1000, 50), abs=0.05)
    assert route.elevation == approx(100 + 50 * route.chainage / route.length, abs=0.02)


RASTERS = {
    "GeoTIFF": {},
    "tiled and packed": {"tiled": True, "blockxsize": 16, "blockysize": 16, "compress": "deflate"},
    "centimetres as integers": {"dtype": "int32", "scale": 0.01},
    "ASCII grid": {"driver": "AAIGrid"},
}


@pytest.mark.parametrize("name", RASTERS)
def test_a_line_with_no_heights_takes_the_terrains(tmp_path, flat, name):
    assert_on_the_plane(draped(flat, raster(tmp_path / "dem", plane, BOUNDS, 10, **RASTERS[name])))


def test_every_format_with_coordinates_can_take_a_terrain(tmp_path, file):
    terrain = raster(tmp_path / "dem.tif", plane, BOUNDS, 10)
    for path in (
        drawing(tmp_path / "a.dxf", lambda space: space.add_lwpolyline(POINTS[:, :2])),
        file(landxml(""), "a.xml"),
        file("Este,Norte\n500000,8500000\n500600,8500800\n", "a.csv"),
        file("500000,8500000\n500600,8500800\n", "b.csv"),
    ):
        assert_on_the_plane(loaded := draped(path, terrain))
        assert any("assumed to be in the same one" in warning for warning in loaded.warnings)


def test_heights_in_feet_and_several_tiles(tmp_path, flat):
    south = raster(tmp_path / "s.tif", lambda x, y: plane(x, y) / FOOT, (*BOUNDS[:3], 8_500_400), 0.5, units="ft")
    north = raster(tmp_path / "n.tif", plane, (BOUNDS[0], 8_500_400, *BOUNDS[2:]), 0.5)
    assert "does not cover the route from 0+500 to 1+000" in faults({"route.profile": {"file": flat, "terrain": south}})
    assert_on_the_plane(draped(flat, [south, north]))


def test_a_ridge_one_cell_wide_keeps_its_full_height(tmp_path, flat):
    ridge = raster(tmp_path / "dem.tif", lambda x, y: 100 + 40 * (np.abs(x - 500_215) < 1), BOUNDS, 30)
    assert draped(flat, ridge).problem.line.route.elevation.max() == approx(140, abs=0.01)


def test_a_very_fine_raster_is_thinned_and_keeps_its_crest(tmp_path):
    path = layer(tmp_path / "a.gpkg", [np.array([(500_000, 8_500_000), (508_000, 8_500_000)])])
    bounds = (499_999, 8_499_999.75, 508_001, 8_500_000.25)
    terrain = raster(tmp_path / "dem.tif", lambda x, y: 100 + 3 * (np.abs(x - 504_000.0625) < 0.01), bounds, 0.125)
    route = draped(path, terrain).problem.line.route
    assert len(route.chainage) <= 100_002 and route.elevation.max() == approx(103, abs=0.02)


@pytest.mark.parametrize(("code", "nodata"), [(-9999, -9999), (-32768, None), (np.nan, None), (0, 0)])
def test_a_void_is_bridged_and_reported(tmp_path, flat, code, nodata):
    def holed(x, y):
        return np.where(np.abs(y - 8_500_400) < 40, code, plane(x, y))

    loaded = draped(flat, raster(tmp_path / "dem.tif", holed, BOUNDS, 10, nodata=nodata))
    assert loaded.problem.line.route.elevation.min() == approx(100, abs=0.01)
    assert any("has no data for 10" in warning and "from 0+4" in warning for warning in loaded.warnings)


@pytest.mark.parametrize(
    ("surface", "options", "words"),
    [
        (lambda x, y: np.where(y < 8_500_050, np.nan, 100), {}, "an end of the route"),
        (lambda x, y: np.where(np.abs(y - 8_500_400) < 200, np.nan, 100), {}, "over 25 % of the route"),
        (plane, {"dtype": "uint8"}, "a picture or a hillshade"),
        (plane, {"crs": "EPSG:32719"}, "does not cover the route"),
    ],
)
def test_a_terrain_that_cannot_give_the_heights_is_refused(tmp_path, flat, surface, options, words):
    terrain = raster(tmp_path / "dem.tif", surface, BOUNDS, 10, **options)
    assert words in faults({"route.profile": {"file": flat, "terrain": terrain}})


def test_an_ascii_grid_that_was_cut_short_is_refused(tmp_path, flat):
    path = raster(tmp_path / "dem.asc", plane, (*BOUNDS[:3], 8_502_000), 10, driver="AAIGrid")
    path.write_bytes(path.read_bytes()[:5000])
    assert "cut short" in faults({"route.profile": {"file": flat, "terrain": path}})


def test_an_srtm_tile(tmp_path, file):
    north, east = np.meshgrid(np.arange(1200, -1, -1), np.arange(1201), indexing="ij")
    (tmp_path / "S14W073.hgt").write_bytes((north + 2 * east).astype(">i2").tobytes())
    path = file("lon,lat\n-72.5,-13.75\n-72.49,-13.74\n")
    read = pipeworth.inspect(path, terrain=tmp_path / "S14W073.hgt")
    assert (read["inlet_elevation_m"], read["outlet_elevation_m"]) == approx((300 + 1200, 312 + 1224))


def test_the_rajasthan_path_takes_the_heights_of_a_made_up_surface(tmp_path, shared):
    path, grid = shared / "public/routes/Project_IOCL_RAJASTHAN.kmz", "EPSG:32643"

    def hills(x, y):
        return 300 + 25 * np.sin(x / 400) * np.cos(y / 550)

    level = raster(tmp_path / "level.tif", lambda x, y: 0 * x + 1, (60, 15, 90, 35), 0.1, "EPSG:4326")
    to_grid = pyproj.Transformer.from_crs("EPSG:4326", grid, always_xy=True).transform
    plan = run(route={"profile": {"file": str(path), "terrain": str(level)}}).coordinates
    x, y = np.array(to_grid(plan.longitude, plan.latitude))
    terrain = raster(tmp_path / "hills.tif", hills, (x.min() - 99, y.min() - 99, x.max() + 99, y.max() + 99), 10, grid)
    loaded = draped(path, terrain)
    result, route = pipeworth.run(loaded), loaded.problem.line.route
    assert result.status == "optimal" and 6200 < result.length_m < 6500
    assert route.ground(np.array(result.coordinates.chainage_m)) == approx(hills(x, y), abs=0.02)
    along = np.append(0, np.cumsum(np.hypot(np.diff(x), np.diff(y))))
    dense = hills(*(np.interp(np.linspace(0, along[-1], 50_000), along, axis) for axis in (x, y)))
    assert (route.elevation.min(), route.elevation.max()) == approx((dense.min(), dense.max()), abs=0.02)


def test_a_raster_cannot_lead_to_another_file_or_an_address(tmp_path, file, flat):
    good = raster(tmp_path / "good.tif", plane, BOUNDS, 10)
    with socket.create_server(("127.0.0.1", 0)) as listening:
        remote = f"/vsicurl/http://127.0.0.1:{listening.getsockname()[1]}/dem.tif"
        for source in good, remote:
            band = f'<VRTRasterBand dataType="Float32"><SimpleSource><SourceFilename>{source}</SourceFilename></SimpleSource></VRTRasterBand>'
            virtual = f'<VRTDataset rasterXSize="80" rasterYSize="100"><SRS>{UTM}</SRS>{band}</VRTDataset>'
            assert "virtual raster" in faults({"route.profile": {"file": flat, "terrain": file(virtual, "dem.tif")}})
            for suffix in ".ovr", ".msk":
                file(virtual, f"good.tif{suffix}")
            assert_on_the_plane(draped(flat, good))
        assert "there is no file" in faults({"route.profile": {"file": flat, "terrain": remote}})
        listening.setblocking(False)
        with pytest.raises(BlockingIOError):
            listening.accept()
