"""The README and the manual: their links hold, their studies load, and their commands and programs run."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
import route_files
from ruamel.yaml import YAML
from served import Server

import pipeworth
from studies.readers.document import read_document

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SOURCES = ("pipeworth", "studies", "optim", "hydraulics", "costdata", "benchmarks")


def blocks(language):
    found = ((page, re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)) for page in PAGES)
    return {f"{page.stem}-{number}": text for page, texts in found for number, text in enumerate(texts, 1)}


def anchors(page):
    titles = re.findall(r"^#+ (.*)", re.sub(r"(?s)```.*?```", "", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_each_link_and_each_named_source_file_is_there(page):
    text = page.read_text("utf-8")
    for path, _, anchor in (link.partition("#") for link in re.findall(r"\]\(([^)]+)\)", text)):
        target = page.parent / path if path else page
        assert target.is_file() and (not anchor or anchor in anchors(target)), f"{path}#{anchor}"
    for name in re.findall(r"`([\w/]+\.py)`", text):
        assert any(any((ROOT / top).glob(f"**/{name}")) or (ROOT / name).exists() for top in SOURCES), name
    assert page == PAGES[0] or f"](docs/{page.name})" in PAGES[0].read_text("utf-8")


def test_the_public_names_are_those_that_the_manual_lists():
    table = (ROOT / "docs/commands.md").read_text("utf-8").partition("| Name | Does |")[2]
    assert [name for name in pipeworth.__all__ if not re.search(rf"`{name}[`(]", table)] == []


# What a snippet leaves out comes from this study, or on the page of trees from that page's first.
LONG_LINE = {
    "route": {"profile": [[0, 100], [100_000, 150]]},
    "duties": [{"name": "fire refill", "flow": "200 m3/h"}],
    "pump": {},
    "break_tanks": {"cost": "90000 USD", "site_spacing": "10 km"},
    "materials": {"steel": {"corrosion": "0.1 mm/year"}, "HDPE": {}},
}
GPX = "".join(
    f'<trk><name>Tramo {n + 1}</name><trkseg><trkpt lat="0" lon="0.0{n}"><ele>{10 + n}</ele></trkpt>'
    f'<trkpt lat="0" lon="0.0{n}9"><ele>{11 + n}</ele></trkpt></trkseg></trk>'
    for n in (0, 5, 1)
)
FILES = {
    "survey.csv": "Progresiva;Cota tubo\n0;120,5\n1,5;100\n",
    "route.gpx": f"<gpx>{GPX}</gpx>",
    "path.kml": "<kml><Placemark><LineString><coordinates>0,0 0.01,0</coordinates></LineString></Placemark></kml>",
    "curve.csv": "Q;Head 250 mm (m);Head 200 mm (m)\n0;150,5;96\n30;120;70\n",
    "rheometer.csv": blocks("csv")["slurry-1"],
    "valves.csv": "code;unit;price;currency;date;source\nVALVE;each;1800,5;USD;2026-02;Quote\n",
    "village.inp": "[JUNCTIONS]\nclinic 60 4\n[RESERVOIRS]\ntank 100\n[PIPES]\nmain tank clinic 900 80 140\n",
}


def merged(base, own):
    if isinstance(base, dict) and isinstance(own, dict):
        return base | {key: merged(base.get(key), value) for key, value in own.items()}
    return own


@pytest.mark.parametrize("name", blocks("yaml"))
def test_a_study_in_the_manual_loads(tmp_path, name):
    for file, text in FILES.items():
        (tmp_path / file).write_text(text, encoding="utf-8")
    route_files.raster(tmp_path / "dem.tif", lambda x, y: 100 + 900 * x, (-0.1, -0.1, 0.1, 0.1), 0.01, "EPSG:4326")
    book = openpyxl.Workbook()
    for row in blocks("text")["price-books-1"].splitlines():
        book.active.append(row.split(","))
    book.save(tmp_path / "pipe.xlsx")
    shutil.copy(pipeworth.example("la-libertad").with_name("line-1.yaml"), tmp_path)
    (tmp_path / "own.yaml").write_text(blocks("yaml")[name], encoding="utf-8")
    own = read_document(tmp_path / "own.yaml").data
    base = YAML(typ="safe").load(blocks("yaml")["trees-1"]) if name.startswith("trees") else LONG_LINE
    own = {"basis": "own.yaml"} if "steel_corrosion" in own else own
    whole = own if own.keys() & {"network", "studies"} else merged(base, own)
    (tmp_path / "study.json").write_text(json.dumps(whole))
    read = pipeworth.inspect(tmp_path / "study.json")
    assert read.get("pipes") or read["studies"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """With the README's study, held to a few sizes so that the sweeps are quick."""
    made, sizes = tmp_path_factory.mktemp("manual"), "{steel: {sizes: 6 in}, HDPE: {sizes: [160 mm, 200 mm]}}"
    for name in "line.yaml", "study.yaml":
        (made / name).write_text(blocks("yaml")["README-1"].replace("[steel, HDPE]", sizes))
    return made


def copied(folder, tmp_path, text):
    """A sweep runs without water hammer, which would take most of its time."""
    own = Path(shutil.copytree(folder, tmp_path / "own"))
    for file in own.glob("*.yaml") if "sweep" in text else ():
        file.write_text(file.read_text() + "limits: {transient: false}\n")
    return own


def lines(starting):
    every = (line for text in blocks("sh").values() for line in text.splitlines())
    return [words for line in dict.fromkeys(every) if (words := shlex.split(line, comments=True))[0] == starting]


# Others' tests start a server and a cluster on loopback, and run the shipped sweep.
ELSEWHERE = {"serve", "--scheduler", "las-bambas"}
COMMANDS = {" ".join(words): words for words in lines("pipeworth") if not ELSEWHERE & set(words)}


@pytest.mark.slow
@pytest.mark.parametrize("line", COMMANDS)
def test_a_command_in_the_manual_runs(folder, tmp_path, line):
    own = copied(folder, tmp_path, line)
    if "my-line/study.yaml" in line:
        shutil.copytree(pipeworth.example("starter").parent, own / "my-line")
    words = COMMANDS[line][: -2 if ">" in COMMANDS[line] else None]
    done = subprocess.run([sys.executable, "-m", *words], cwd=own, capture_output=True, encoding="utf-8", check=False)
    assert done.returncode == 0 and done.stdout, done.stderr


@pytest.mark.slow
@pytest.mark.parametrize("name", blocks("python"))
def test_a_program_in_the_manual_runs(folder, tmp_path, name):
    own = copied(folder, tmp_path, blocks("python")[name])
    (own / "program.py").write_text(blocks("python")[name])
    done = subprocess.run([sys.executable, "program.py"], cwd=own, capture_output=True, encoding="utf-8", check=False)
    assert done.returncode == 0 and re.search(r"\d{5}", done.stdout), done.stderr


def test_the_requests_in_the_manual_are_answered(folder, tmp_path, tool):
    own, last = Path(shutil.copytree(folder, tmp_path / "own")), ""
    shutil.copytree(pipeworth.example("starter").parent, own / "my-line")
    with Server(own, "--workers", 1) as server:
        for _, *words in lines("curl"):
            words = [word.replace("http://127.0.0.1:8000", server.url).replace("/ID", f"/{last}") for word in words]
            done = subprocess.run(
                [tool("curl", "curl"), "--noproxy", "*", *words], cwd=own, capture_output=True, check=True
            )
            last = json.loads(done.stdout)["id"]
            assert server.result(f"studies/{last}")["alternatives"][0]["feasible"]
