import csv
import datetime
import json

import openpyxl
import pytest
from pytest import approx
from small_study import BASE, document

import pipeworth

PIPES = [
    {"size": "150", "bore": "150 mm", "price": "60 USD/m"},
    {"size": "200", "bore": "200 mm", "price": "90 USD/m"},
]
HEADER = "code,unit,price,currency,date,source\n"


@pytest.fixture
def load(tmp_path):
    def read(book=None, values=None, **blocks):
        if book is not None:
            (tmp_path / "book.csv").write_text(book, encoding="utf-8")
            blocks["prices"] = {"books": "book.csv"} | blocks.get("prices", {})
        materials = {"pe": BASE["materials"]["pe"] | {"pipes": PIPES}}
        (tmp_path / "study.json").write_text(json.dumps(document(**{"materials": materials} | blocks)))
        return pipeworth.load(tmp_path / "study.json", values)

    return read


def pipe_line(study):
    return pipeworth.budget(pipeworth.run(study)).lines[0]


def test_a_quote_for_pipe_reaches_the_optimiser_and_keeps_its_source(load):
    assert pipeworth.run(load()).best.name == "pe 150"
    result = pipeworth.run(load(HEADER + "PIPE-PE-200,12 m,600,USD,2026-03-01,Acme\n"))
    line = pipeworth.budget(result).lines[0]
    assert (result.best.name, result.best.costs.supply) == ("pe 200", approx(50_000))
    assert (line.unit_price, line.date) == (50, "2026-03-01") and "Acme" in line.source
    assert any("quote 1 of the 2 pipes" in warning for warning in result.warnings)


def test_only_quoted_leaves_out_the_cheaper_pipe_that_has_no_quote(load):
    study = load(HEADER + "PIPE-PE-200,m,500,USD,2026-03-01,Acme\n", prices={"only_quoted": True})
    assert pipeworth.run(study).best.name == "pe 200"


@pytest.mark.parametrize("rate", ["0.25 USD", "4 PEN/USD", "0.25 USD per PEN"])
def test_a_price_is_converted_and_escalated_only_at_the_users_rates(load, rate):
    book = HEADER + "PIPE-PE-150,m,200,PEN,2024-06-15,Acme\n"
    line = pipe_line(load(book, prices={"exchange": {"PEN": rate}, "escalation": "10 %", "date": "2026-06-15"}))
    assert line.unit_price == approx(50 * 1.1**2, abs=0.02)
    assert all(words in line.source for words in ("200 PEN/m", "0.25 USD per PEN", "escalated"))
    assert pipe_line(load(book, prices={"exchange": {"PEN": rate}})).unit_price == 50


@pytest.mark.parametrize(
    ("rows", "prices", "words"),
    [
        ("PIPE-PE-150,m,200,PEN,2024,Acme", {}, r"book.csv:2.*prices.exchange"),
        ("PIPE-PE-150,m,200,PEN,2024,Acme", {"exchange": {"PEN": "3.7"}}, "what one PEN is worth"),
        ("PIPE-PE-150,m,50,USD,,Acme", {"escalation": "3 %", "date": "2026"}, "has no date"),
        ("PIPE-PE-150,m,50,USD,03/04/2024,Acme", {"escalation": "3 %", "date": "2026"}, "book.csv:2"),
        ("PIPE-PE-150,m,50,USD,2024,Acme", {"escalation": "3 %"}, "go together"),
        ("PIPE-PE-150,each,50,USD,2024,Acme", {}, "cannot be priced per"),
        ("PIPE-PE-150,m,0,USD,2024,Acme", {}, "price of zero"),
        ("PIPE-PE-150,m,-5,USD,2024,Acme", {}, "book.csv:2"),
        ("PIPE-PE-150,m,#N/A,USD,2024,Acme", {}, "book.csv:2"),
        ("PIPE-PE-150,kg,2,USD,2024,Acme", {}, "quote for PIPE-PE-150 is by mass"),
        ("VALVE,each,5,USD,2024,A\nVALVE,each,6,USD,2024,B", {}, "another price at book.csv:2"),
    ],
)
def test_a_price_that_could_be_misread_is_refused(load, rows, prices, words):
    with pytest.raises(pipeworth.StudyError, match=words):
        load(HEADER + rows + "\n", prices=prices)


def test_a_book_saved_by_a_spanish_excel_reads_the_same(load):
    book = (
        'Cotización 12\n\nCódigo;Und.;Precio unitario;Moneda;Fecha;Proveedor\npipe-pe-150;ml;"45,5";US$;25/03/2026;Ñ\n'
    )
    line = pipe_line(load(book))
    assert (line.unit_price, line.date, line.source) == (45.5, "2026-03-25", "Ñ")


def test_a_total_row_is_passed_over_and_a_date_may_be_a_spreadsheets_serial(load):
    line = pipe_line(load(HEADER + "PIPE-PE-150,m,45,USD,36526,Acme\nTotal,,45,,,\n"))
    assert (line.unit_price, line.date) == (45, "2000-01-01")


def test_a_code_that_fits_nothing_is_reported(load):
    result = pipeworth.run(load(HEADER + "PIPE-PE-175,m,5,USD,2024,A\nVALVE-GATE,each,5,USD,2024,A\n"))
    warnings = " ".join(pipeworth.budget(result).warnings)
    assert "PIPE-PE-175" in warnings and "VALVE-GATE" in warnings


@pytest.mark.parametrize("suffix", [".xlsx", ".csv"])
@pytest.mark.parametrize(("language", "units", "per_metre"), [("en", "si", 7), ("es", "us", 7 / 0.3048)])
def test_a_blank_book_that_is_filled_in_prices_the_whole_bill(load, tmp_path, suffix, language, units, per_metre):
    blocks = {
        "report": {"language": language, "units": units},
        "budget": {"items": [{"description": "=1+1", "quantity": 3, "unit": "day"}]},
        "materials": {"pe": BASE["materials"]["pe"]},
    }
    path, result = tmp_path / f"quotes{suffix}", pipeworth.run(load(**blocks))
    assert pipeworth.budget(result).unpriced
    pipeworth.blank_price_book(result, path)
    with pytest.raises(pipeworth.StudyError, match="already exists, and may hold prices"):
        pipeworth.blank_price_book(result, path)
    if suffix == ".xlsx":
        book = openpyxl.load_workbook(path)
        for row in book.active.iter_rows():
            if row[5].value == "USD":
                row[4].value, row[6].value, row[7].value = 7, datetime.datetime(2026, 3, 4), "Acme"
        book.save(path)
    else:
        header, *rows = csv.reader(path.read_text(encoding="utf-8-sig").splitlines())
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([header, *([*row[:4], 7, row[5], "2026-03-04", "Acme"] for row in rows)])
    budget = pipeworth.budget(pipeworth.run(load(prices=path.name, **blocks)))
    assert not budget.unpriced
    assert {(line.source, line.date) for line in budget.lines if line.unit != "m"} == {("Acme", "2026-03-04")}
    for line in budget.lines:
        assert line.unit_price == approx(per_metre if line.unit == "m" else 7, abs=0.005)


def test_a_quote_never_prices_another_studys_item_and_a_project_shares_prices_by_code(tmp_path):
    for name, price in ("Fence", 20), ("Road crossing", 900):
        items = [{"description": name, "quantity": 10, "unit": "m", "price": f"{price} USD/m"}]
        terms = {"items": items, "unit_prices": {"STATION": f"{price} USD"}}
        (tmp_path / f"{price}.json").write_text(json.dumps(document(name=name, budget=terms)))
    (tmp_path / "book.csv").write_text(HEADER + "ITEM-FENCE,m,25,USD,2026,Acme\n")
    shared = {"prices": "book.csv", "budget": {"unit_prices": {"FLANGE": "3 USD", "STATION": "1 USD"}}}
    (tmp_path / "all.json").write_text(json.dumps({"studies": ["20.json", "900.json"]} | shared))
    lines = pipeworth.budget(pipeworth.run_project(tmp_path / "all.json")).lines
    prices = [
        [line.unit_price for line in lines if line.code.startswith(code)] for code in ("ITEM", "STATION", "FLANGE")
    ]
    assert prices == [[25, 900], [20, 900], [3, 3]]


def test_a_far_date_and_a_motor_that_is_paid_for_twice_are_warned_of(load):
    book, prices = HEADER + "MOTOR,each,500,USD,2062,Acme\n", {"escalation": "4 %", "date": "2027"}
    warnings = " ".join(pipeworth.budget(pipeworth.run(load(book, prices=prices))).warnings)
    assert "check the date of MOTOR (2062)" in warnings and "priced twice" in warnings
    both = pipeworth.run(load(book + "PUMP,each,900,USD,2027,Acme\n", prices=prices))
    assert "priced twice" not in " ".join(pipeworth.budget(both).warnings)
