"""LibreOffice recalculates each workbook from its formulas alone."""

import subprocess

import openpyxl
import pytest
from pytest import approx

import pipeworth

PRICES = {"budget.unit_prices.FLANGE-150": "250 USD"}


@pytest.fixture(scope="module")
def recalculated(tmp_path_factory, tool):
    office = tool("LibreOffice", "soffice", "libreoffice")
    profile = tmp_path_factory.mktemp("profile")

    def recalculate(book):
        """openpyxl saves a formula without its value, so none can be carried over."""
        folder = tmp_path_factory.mktemp("book")
        book.save(folder / "in.xlsx")
        options = [f"-env:UserInstallation={profile.as_uri()}", "--headless", "--convert-to", "xlsx", "--outdir"]
        subprocess.run([office, *options, folder / "out", folder / "in.xlsx"], check=True, capture_output=True)
        return openpyxl.load_workbook(folder / "out/in.xlsx", data_only=True)

    return recalculate


def starter(values=None):
    return pipeworth.run(pipeworth.load(pipeworth.example("starter"), values))


def row_of(sheet, start, column=0):
    return next(row for row in sheet.iter_rows() if str(row[column].value).startswith(start))


def last_of(sheet, start):
    return [cell.value for cell in row_of(sheet, start) if cell.value is not None][-1]


def totals(book):
    names = "Supply", "Installation", "Direct cost", "Contingency", "Total", "High end", "Unpriced items"
    return [last_of(book["Summary"], name) for name in names]


def expected(budget):
    data = budget.to_dict()
    parts = data["supply"], data["installation"], data["direct"], data["add_ons"][-1]["amount"]
    return approx([*parts, data["total"], data["high"], len(data["unpriced"])], abs=0.001)


def test_the_totals_equal_the_jsons_before_and_after_prices_are_edited(recalculated, tmp_path):
    before = pipeworth.budget(starter())
    pipeworth.save(before, tmp_path)
    book = openpyxl.load_workbook(tmp_path / "budget.xlsx")
    assert totals(recalculated(book)) == expected(before)

    for row in book["Quantities"].iter_rows():
        for code, price in ("AIR_VALVE", 1234.56), ("FLANGE-150", 250):
            if str(row[1].value).startswith(code):
                row[5].value = price
    for row in book["Pipe to order"].iter_rows():
        if row[2].value == 0.02:
            row[2].value = 0.05
    after = pipeworth.budget(starter(PRICES | {"budget.unit_prices.AIR_VALVE": "1234.56 USD", "budget.waste": "5 %"}))
    edited = recalculated(book)
    assert totals(edited) == expected(after) and after.total > before.total
    assert last_of(edited["Reconciliation"], "Edits") == approx(after.direct - before.direct)


def test_the_present_value_follows_an_edit_of_the_rate_and_the_energy_price(recalculated, tmp_path):
    result = starter()
    pipeworth.save(result, tmp_path)
    book = openpyxl.load_workbook(tmp_path / "study.xlsx")
    for name, value in ("Discount rate", 0.05), ("Energy price", 0.2):
        next(cell for cell in row_of(book["Cash flow"], name)[1:] if cell.value is not None).value = value
    energy = result.recommended_design.energy_npv / (1 - 1.08**-20) * 0.08 * (1 - 1.05**-20) / 0.05 * 0.2 / 0.08
    assert last_of(recalculated(book)["Summary"], "Life-cycle cost") == approx(
        result.recommended_design.capital + energy
    )


@pytest.mark.parametrize(
    ("name", "language", "units"),
    [
        ("starter", "es", "us"),
        ("inmaculada", "en", "si"),
        pytest.param("la-libertad", "es", "si", marks=pytest.mark.slow),
        ("las-bambas", "en", "us"),
    ],
)
def test_every_formula_gives_the_value_that_is_stored_with_it(recalculated, tmp_path, name, language, units):
    result = (pipeworth.run_project if name == "la-libertad" else pipeworth.run)(pipeworth.example(name))
    pipeworth.save(result, tmp_path, language=language, units=units)
    live, stored = (openpyxl.load_workbook(tmp_path / "study.xlsx", data_only=only) for only in (False, True))
    fresh = recalculated(live)
    formulas = [
        (s.title, cell.coordinate) for s in live for row in s.iter_rows() for cell in row if cell.data_type == "f"
    ]
    assert len(formulas) > 100
    for sheet, place in formulas:
        old, new = stored[sheet][place].value or 0, fresh[sheet][place].value or 0
        assert new == (old if isinstance(old, str) else approx(old, rel=1e-9, abs=1e-4)), (sheet, place)
        assert not str(new).startswith("#")
    assert all(sheet.page_setup.paperSize == (1 if units == "us" else 9) for sheet in live)
    assert all(sheet.freeze_panes and sheet.print_title_rows for sheet in live if sheet.title in ("Metrado", "Ranking"))
