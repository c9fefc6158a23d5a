"""Measure how quickly input past a limit is refused, and how the time to read a route grows with its points.

    python benchmarks/large_inputs.py [--points 20000]

Each file is read in a new process whose data may not exceed 1 GB, so this needs Linux. A refusal is timed
with the process's start-up. Growth is timed without it, and is the best of three. The exit status is 1 if a target is
missed.
"""

import argparse
import io
import json
import os
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

MOST_SECONDS, MOST_GROWTH = 5.0, 12.0
READ = """
import gc, json, resource, sys, time
resource.setrlimit(resource.RLIMIT_DATA, (10**9, 10**9))
gc.set_threshold(200_000)  # as the command line does
import pipeworth
seconds, said = [], ""
for _ in range(int(sys.argv[2])):
    start = time.perf_counter()
    try:
        pipeworth.inspect(sys.argv[1], terrain=sys.argv[3:])
    except pipeworth.StudyError as error:
        said = error.faults[0].message
    seconds.append(time.perf_counter() - start)
peak = open("/proc/self/status").read().split("VmHWM:")[1].split()[0]  # ru_maxrss would include the parent's
print(json.dumps([min(seconds), int(peak) / 1000, said]))
"""
Writer = Callable[[Path, int], object]


def repeated(head: str, line: str, tail: str = "") -> Writer:
    """Return a writer of a text file with a `line` for each point, which may use n, its height z and its longitude."""

    def write(path: Path, count: int) -> None:
        with path.open("w", encoding="utf-8") as file:
            file.write(head)
            file.writelines(line.format(n=n, z=100 + n % 2 / 10, lon=f"{n * 1e-5:.5f}") for n in range(count))
            file.write(tail)

    return write


def zipped(template: Callable[[], bytes], part: str, opening: str, row: str) -> Writer:
    """Return a writer of a workbook: an empty one, with a row for each point put into its XML."""

    def write(path: Path, count: int) -> None:
        rows = "".join(row.format(n=n, z=100 + n % 2 / 10) for n in range(count))
        with zipfile.ZipFile(io.BytesIO(template())) as empty, zipfile.ZipFile(path, "w") as full:
            for name in empty.namelist():
                text = empty.read(name).decode().replace(opening, opening + rows * (name == part))
                full.writestr(name, text, zipfile.ZIP_STORED if name == "mimetype" else zipfile.ZIP_DEFLATED, 1)

    return write


def empty_xlsx() -> bytes:
    """Return an .xlsx workbook with one empty sheet."""
    import openpyxl

    openpyxl.Workbook().save(content := io.BytesIO())
    return content.getvalue()


def empty_ods() -> bytes:
    """Return the least .ods workbook, with one empty sheet."""
    names = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table"))
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("content.xml", f"<office:document {names}><table:table></table:table></office:document>")
    return content.getvalue()


def geopackage(path: Path, count: int) -> None:
    """Write a GeoPackage of one line."""
    import shapely
    from pyogrio.raw import write

    n = np.arange(count)
    line = shapely.to_wkb([shapely.LineString(np.column_stack([500_000 + n / 10, 8_500_000 + 0 * n, 100 + n / count]))])
    write(path, line, [], [], geometry_type="LineString Z", crs="EPSG:32718")


_ODS_CELLS = "".join(f'<table:table-cell office:value="{{{name}}}"></table:table-cell>' for name in "nz")
_LANDXML = '<LandXML><Units><Metric linearUnit="meter"/></Units><Alignment><ProfSurf><PntList2D>'
_DXF = "  0\nSECTION\n  2\nENTITIES\n  0\nPOLYLINE\n 66\n1\n 70\n8\n"
# By file name: the writer, and a number of points that is past the limit.
FILES: dict[str, tuple[Writer, int]] = {
    "table.csv": (repeated("chainage,elevation\n", "{n},100\n"), 8_000_000),
    "aligned.txt": (repeated("Chainage   Elevation\n", "{n:8}   {z}\n"), 4_000_000),
    "book.xlsx": (
        zipped(empty_xlsx, "xl/worksheets/sheet1.xml", "<sheetData>", "<row><c><v>{n}</v></c><c><v>{z}</v></c></row>"),
        1_000_000,
    ),
    "book.ods": (
        zipped(empty_ods, "content.xml", "<table:table>", f"<table:table-row>{_ODS_CELLS}</table:table-row>"),
        1_000_000,
    ),
    "track.gpx": (
        repeated("<gpx><trk><trkseg>", '<trkpt lat="0" lon="{lon}"><ele>{z}</ele></trkpt>\n', "</trkseg></trk></gpx>"),
        1_500_000,
    ),
    "path.kml": (
        repeated(
            "<kml><Placemark><LineString><coordinates>", "{lon},0,{z} ", "</coordinates></LineString></Placemark></kml>"
        ),
        5_000_000,
    ),
    "line.geojson": (repeated('{"type":"LineString","coordinates":[[-1e-5,0,100]', ",[{lon},0,{z}]", "]}"), 4_000_000),
    "land.xml": (repeated(_LANDXML, "{n} {z} ", "</PntList2D></ProfSurf></Alignment></LandXML>"), 6_000_000),
    "drawing.dxf": (
        repeated(_DXF, "  0\nVERTEX\n 10\n{n}\n 20\n0\n 30\n{z}\n 70\n32\n", "  0\nSEQEND\n  0\nENDSEC\n  0\nEOF\n"),
        1_500_000,
    ),
    "layer.gpkg": (geopackage, 3_500_000),
    "study.yaml": (
        repeated("duties: [{flow: 9 L/s}]\nmaterials: [HDPE]\nroute:\n  profile:\n", "  - [{n}, {z}]\n"),
        505_000,
    ),
}


def read(name: str, count: int, repeats: int) -> tuple[float, float, float, str]:
    """Write a file and read it. Return the seconds of the process and of the reading, the MB, and any error."""
    with tempfile.TemporaryDirectory() as folder:
        FILES[name][0](path := Path(folder) / name, count)
        command, start = [sys.executable, "-c", READ, str(path), str(repeats)], time.perf_counter()
        one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # each thread's reserve would count against the cap
        done = subprocess.run(command, capture_output=True, text=True, env=one_thread, check=False)
        if done.returncode:
            sys.exit(f"{name} with {count:,} points failed: {done.stderr[-500:]}")
        return time.perf_counter() - start, *json.loads(done.stdout)


def main() -> int:
    """Print each format's figures, and return 1 if any misses its target."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--points", type=int, default=20_000, help="the larger of the two routes that are compared")
    parser.add_argument("files", nargs="*", default=FILES)
    options, met = parser.parse_args(), True
    for name in options.files:
        seconds, _, megabytes, said = read(name, FILES[name][1], 1)
        (_, few, _, error), (_, many, _, _) = (read(name, options.points // share, 3) for share in (10, 1))
        own = seconds <= MOST_SECONDS and "limit" in said and many / few <= MOST_GROWTH and not error
        met &= own
        print(f"{'met   ' if own else 'MISSED'} {name:13} refused in {seconds:.1f} s and {megabytes:3.0f} MB;", end=" ")
        print(
            f"{options.points:,} points in {many:.2f} s, {many / few:.1f} times a tenth of them. {error or said[:60]}"
        )
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
