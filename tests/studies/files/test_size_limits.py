"""Input past a limit is refused, and the limit is named. benchmarks/large_inputs.py measures how quickly."""

import io
import zipfile

import pytest
from route_files import xlsx

import pipeworth

OVER = 505_000


def workbook():
    content = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(xlsx([[1, 2]]))) as small, zipfile.ZipFile(content, "w") as large:
        rows = b"<row><c><v>1</v></c><c><v>2</v></c></row>" * OVER
        for name in small.namelist():
            large.writestr(name, small.read(name).replace(b"<sheetData>", b"<sheetData>" + rows))
    return content.getvalue()


LARGE = {
    "rows.csv": (lambda: "chainage,elevation\n" + "1,2\n" * OVER, "rows, and the limit is 501,000"),
    "cells.csv": (lambda: ("1," * 999 + "1\n") * 7000, "cells, and the limit is 6,000,000"),
    "rows.xlsx": (workbook, "rows, and the limit is 501,000"),
    "a.gpx": (lambda: "<gpx>" + '<wpt lat="1" lon="1"/>' * OVER + "</gpx>", "points, and the limit is 500,000"),
    "a.kml": (
        lambda: (
            f"<kml><Placemark><LineString><coordinates>{'1,2,3 ' * OVER}</coordinates></LineString></Placemark></kml>"
        ),
        "points, and the limit is 500,000",
    ),
    "a.geojson": (
        lambda: '{"type":"LineString","coordinates":[' + "[1,2,3]," * OVER + "[1,2,3]]}",
        "the limit is 500,000",
    ),
    "a.dxf": (lambda: "  0\nSECTION\n" + "  0\nVERTEX\n" * OVER, "the limit is 250,000"),
    "a.yaml": (lambda: "route:\n  profile:\n" + "  - [1, 2]\n" * OVER, "1,000,000 values, which is the limit"),
}


@pytest.mark.parametrize("name", LARGE)
def test_the_limit_is_named(inspect, name):
    content, words = LARGE[name]
    with pytest.raises(pipeworth.StudyError, match=words):
        inspect(content(), name)
