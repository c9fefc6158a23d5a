import openpyxl
import pytest
import small_study
from pytest import approx
from small_study import study

from pipeworth import StudyError
from studies.readers.profile import ProfileOptions
from studies.readers.profile_file import read_profile

CLEAN = "chainage_m,elevation_m\n0,4298\n280,4253.5\n1874.5,4501\n"
POINTS = approx([0, 280, 1874.5, 4298, 4253.5, 4501])


def read(tmp_path, content):
    path = tmp_path / "ground.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    profile = read_profile(path, ProfileOptions())
    return [*profile.chainage, *profile.elevation]


@pytest.mark.parametrize(
    "content",
    [
        *[CLEAN.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")],
        *[CLEAN.replace(",", delimiter) for delimiter in (";", "\t", "|", ", ", "  ")],
        *[CLEAN.replace("\n", end) for end in ("\r\n", "\r", ",,\n", "\n\n")],
        "Progresiva (m);Elevación (msnm)\n0;4.298\n280;4.253,5\n1.874,5;4.501\n".encode("cp1252"),
        "Survey, 2022\n\nPoint,Level [m],Station,Note\nA,4298,0+000,\nB,4253.5,0+280,dip\nC,4501,1+874.5\n",
        'Distance (km),Elevation\n0,"4,298"\n0.28,"4,253.5"\n1.8745,"4,501"\n',
        "chainage,elevation\nkm,m\n0,4298\n0.28,4253.5\n1.8745,4501\n",
        "# chainage, elevation\n0,4298\n# a dip\n280,4253.5\n1874.5,4501\n",
        "0 4298\n280 4253,5\n1874,5 4501\n",
        "Chainage,Height of cover,Ground\n0,1,4298\n280,1,4253.5\n1874.5,1,4501\n",
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN + "1874.5,4501\n",
    ],
)
def test_a_profile_is_read_however_it_was_saved(tmp_path, content):
    assert read(tmp_path, content) == POINTS


def test_us_stations_are_in_feet(tmp_path):
    assert read(tmp_path, "Station (ft),Elev (ft)\n0+00,100\n18+74,200\n") == approx([0, 571.1952, 30.48, 60.96])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("a,b,c\n1,2,3\n4,5,6\n", "has no header"),
        ("chainage,elevation\n0,1\n", "at least two points"),
        ("chainage,elevation\n", "at least two points"),
        (CLEAN.replace("4253.5", "#N/A"), r':3  the elevation "#N/A" is not a number'),
        (CLEAN.replace("280,", "#N/A,"), r':3  the chainage "#N/A" is not a number'),
        (CLEAN.replace("4253.5", ""), ":3  the elevation is missing"),
        (CLEAN.replace("4253.5", "4253,5"), ":3  has more numbers than there are headings"),
        (CLEAN.replace("1874.5", "187.4"), ":4  chainage falls from 280 m to 187.4 m"),
        (CLEAN.replace("1874.5", "280"), ":4  chainage 280 m has two elevations"),
        (CLEAN.replace("4253.5", "42535"), ":3  42535 m is not an elevation"),
        ("chainage;elevation\n0;4.298\n280;4.253\n", "could be 4.298 or 4298. Set route.profile.decimal"),
        ("chainage;elevation\n0;4298,5\n280;4253.5\n", "differ in their decimal mark"),
        ("chainage,ground level,pipe level\n0,1,2\n9,3,4\n", "could each be the elevation"),
        ("KP,Elevation (m)\n0,100\n12.5,104\n", "may be in km or m"),
        ("All dimensions in feet\nchainage,elevation\n0,100\n900,104\n", ":1  mentions US units"),
        ("station,elevation\n0+00,1\n18+74,2\n", "is a US station"),
        ("distance,elevation_ft\n0,1\n100,2\n", "one column is in US units"),
        (b"PK\x03\x04 cut short", "a zip archive that cannot be opened"),
        (b"%PDF-1.4", "Save it as plain text or CSV"),
    ],
)
def test_a_doubtful_profile_is_refused_with_its_line(tmp_path, content, message):
    with pytest.raises(StudyError, match=message):
        read(tmp_path, content)


def test_the_study_can_settle_columns_units_and_the_decimal_mark(tmp_path):
    (tmp_path / "ground.csv").write_text("s;top;bottom\n0;4.298;1\n2;4.253;2\n")
    layout = {"chainage": "s", "elevation": "top", "chainage_unit": "km", "decimal": "comma"}
    route = study({"route.profile": {"file": tmp_path / "ground.csv"} | layout}).problem.line.route
    assert [*route.chainage, *route.elevation] == [0, 2000, 4298, 4253]


def test_a_cover_sheet_is_named_as_the_cause_and_a_column_needs_no_unit_in_its_name(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Concentraducto"])
    for row in ["Progresiva", "Cota terreno (msnm)", "Cota rasante (msnm)"], ["0+000", 12, 10], ["1+000", 52, 50]:
        (book.worksheets[1:] or [book.create_sheet("Perfil")])[0].append(row)
    book.save(tmp_path / "perfil.xlsx")
    profile = {"file": str(tmp_path / "perfil.xlsx"), "elevation": "Cota rasante"}
    assert 'The file also has "Perfil"' in small_study.faults(route={"profile": profile})
    assert small_study.run(route={"profile": profile | {"sheet": "Perfil"}}).profile.elevation_m == (10, 50)
