"""The page, used in a real Chromium."""

import json
import re
import zipfile

import openpyxl
import pytest
import small_study
from playwright.sync_api import expect
from served import SLOW, SMALL, Server

import pipeworth

PASTE = "Chainage (m)\tElevation (m)\n0\t1200\n900\t1215\n1500\t1268\n2600\t1279\n"
# By hand, the wider pipe costs 10,000 more, and saves about 5,900 at 0.1 USD/kWh and 27,000 at 0.5.
TWO = small_study.document()
TWO["materials"]["pe"]["pipes"].append({"size": "200", "bore": "200 mm", "price": "70 USD/m"})


def press(page, name, role="button"):
    page.get_by_role(role, name=name, exact=True).click()


def fill(page, label, text):
    page.get_by_label(label, exact=True).first.fill(text)


def pasted(page):
    fill(page, "Two columns from Excel: chainage and elevation", PASTE)
    press(page, "Start with this profile")
    expect(page.get_by_text("4 points, a length of 2,600 m")).to_be_visible()
    return page


def solved(page):
    press(page, "Run")
    expect(
        page.get_by_role("heading", name=re.compile("Recommendation .*ound .*east cost, .*proven (only )?within"))
    ).to_be_visible()
    return page


def downloaded(page, name, folder):
    with page.expect_download() as download:
        press(page, name, "link")
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def study_of(page):
    return re.search(r"#/study/(\w+)", page.url)[1]


def fits(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_newcomer_goes_from_a_pasted_profile_to_a_workbook(visit, command, tmp_path):
    page = pasted(visit())
    fill(page, "Flow", "90")
    book = openpyxl.load_workbook(downloaded(solved(page), "Study workbook", tmp_path), data_only=True)
    zipfile.ZipFile(downloaded(page, "Study file", tmp_path)).extractall(tmp_path)
    result = json.loads(command("run", "study.yaml", "--json").stdout)
    first, best = result["alternatives"][0], result["alternatives"][result["recommended"] - 1]
    other = next(one for one in result["alternatives"][1:] if one is not best)
    assert result["basis"] == "prudent" and best["sound"]
    expect(page.get_by_role("heading", name="Recommendation Sound")).to_be_visible()
    assert best["duties"][0]["flow_m3_h"] == pytest.approx(90) and best["sections"][-1]["to_m"] == 2600
    assert pytest.approx(best["life_cycle_cost"]) in [cell.value for sheet in book for row in sheet for cell in row]
    expect(page.get_by_role("table", name="Ranking").locator("tbody tr").first).to_contain_text(
        f"{first['life_cycle_cost']:,.0f}"
    )

    page.get_by_role("radio").nth(other["rank"] - 1).check()
    expect(page.get_by_role("heading", name=f"{other['rank']}. {other['name']}")).to_be_visible()
    page.locator(".chart").first.hover()
    expect(page.locator(".tip").first).to_contain_text(re.compile(r"1\+\d{3}.*Elevation: 1,2\d\d"))
    expect(page.get_by_role("table", name="Surge protection")).to_contain_text("Air vessel")
    expect(page.get_by_text("Unprotected, lower").first).to_be_visible()
    for name, reading in (
        ("Head", r"At the pump, 0\+000: 1,\d{3} m.*At the worst point"),
        ("Gas", "Volume of the vessel"),
    ):
        page.get_by_role("group", name=f"{name}. Use").hover()
        expect(page.get_by_role("group", name=f"{name}. Use").locator(".tip")).to_contain_text(re.compile(reading))
    page.get_by_label("Compare with").select_option("1")
    saving = other["life_cycle_cost"] - first["life_cycle_cost"]
    expect(page.get_by_role("table", name="Comparison")).to_contain_text(f"-{saving:,.0f}")
    press(page, "Prepare the budget")
    budget = downloaded(page, f"Budget workbook of rank {other['rank']}", tmp_path)
    assert "Summary" in openpyxl.load_workbook(budget).sheetnames
    press(page, "Adopt this design")
    expect(page.locator(".answer")).to_contain_text(f"You adopted rank {other['rank']}")
    expect(page.locator(".answer h2")).to_contain_text("above the least cost")


def test_a_failed_check_comes_first_in_red_and_its_remedy_can_be_tried(visit, server):
    weak = small_study.document()
    weak["materials"]["pe"]["wave_speed"] = "20 m/s"
    weak["materials"]["pe"]["pipes"].append({"size": "150", "bore": "151 mm", "rating": "6 bar", "price": "50 USD/m"})
    page = visit(f"study/{server.submit(json.dumps(weak))}/result")
    expect(page.get_by_role("heading", name="Recommendation Not sound")).to_be_visible()
    row = page.get_by_role("table", name="Design checks").first.locator("tbody tr").first
    expect(row).to_contain_text(re.compile("Shut-off head.*Set limits.shut_off to true"))
    red, green, blue = map(int, re.findall(r"\d+", row.locator(".bad").evaluate("e => getComputedStyle(e).color"))[:3])
    assert red > 2 * max(green, blue)
    row.get_by_role("button", name="Try it").click()
    expect(page.get_by_role("heading", name="Recommendation Sound")).to_be_visible()


def test_a_bad_input_is_marked_beside_its_field_and_put_right(visit):
    page = pasted(visit())
    press(page, "Run")
    flow, efficiency = page.get_by_label("Flow", exact=True), page.get_by_label("Pump efficiency", exact=True)
    expect(flow).to_be_focused()
    expect(flow).to_have_attribute("aria-invalid", "true")
    flow.fill("25 L/s")
    efficiency.fill("140")
    expect(efficiency).to_have_accessible_description(re.compile("100 %"))
    expect(flow).to_have_attribute("aria-invalid", "false")
    efficiency.fill("74")
    solved(page)


def test_a_slurry_study_from_a_dropped_file(visit, server):
    page = visit()
    survey = "Progresiva;Cota\r\n0+000;100,0\r\n0+400;104,5\r\n0+800;112,0\r\n".encode("cp1252")
    page.get_by_label("Choose a file").set_input_files(
        {"name": "relave ñ.csv", "mimeType": "text/csv", "buffer": survey}
    )
    expect(page.get_by_text("3 points, a length of 800 m")).to_be_visible()
    page.get_by_label("Kind").select_option("slurry")
    for label, text in ("Specific gravity of the solids", "2.7"), ("Median size, d50", "0.1"), ("Concentration", "40"):
        fill(page, label, text)
    page.get_by_label("Flow: unit").select_option(label="t/h dry")
    fill(page, "Flow", "60")
    duty = server.result(f"studies/{study_of(solved(page))}")["alternatives"][0]["duties"][0]
    assert duty["flow_m3_h"] == pytest.approx(60 / 2.7 + 90 / 0.999, rel=1e-3)  # 60 t of solids in 90 t of water
    assert all(one["velocity_m_s"] > one["deposition_velocity_m_s"] for one in duty["sections"])


def test_a_run_is_cancelled(visit, server):
    study = server.submit(**SLOW)
    page = visit(f"study/{study}/result")
    expect(page.get_by_text("Proving the optimum")).to_be_visible()
    press(page, "Cancel the run")
    expect(page.get_by_text("The run was cancelled.")).to_be_visible()
    assert server.get(f"studies/{study}")["status"] == "cancelled"


def test_the_form_and_the_text_lose_nothing_of_each_other(visit, server):
    original = pipeworth.example("starter").read_text(encoding="utf-8")
    page = visit(f"study/{server.save(example='starter')}/form")
    fill(page, "Flow", "95")
    press(page, "Text", "link")
    box = page.get_by_role("textbox", name="The study file")
    expect(box).to_have_value(original.replace("90 m3/h", "95 m3/h"))
    box.fill(original.replace("90 m3/h", "400 gpm"))
    press(page, "Form", "link")
    expect(page.get_by_label("Flow", exact=True).first).to_have_value("400")
    expect(page.get_by_label("Flow: unit").first.locator(":checked")).to_have_text("gpm")


def test_dearer_energy_changes_the_winner(visit, server):
    page = visit(f"study/{server.submit(json.dumps(TWO))}/result")
    fill(page, "Energy price, USD/kWh", "0.5")
    press(page, "Solve again")
    expect(page.locator(".verdict")).to_contain_text("The recommended design changes from pe 150 to pe 200.")


def test_a_sweep_finds_the_break_even(visit, server):
    page = visit(f"study/{server.submit(json.dumps(TWO))}/result")
    press(page, "Start the sweep")
    expect(page.get_by_role("heading", name="Sensitivity analysis")).to_be_visible()
    names = page.locator("tbody td.words").all_inner_texts()
    assert (len(names), names[0], names[-1]) == (7, "pe 150", "pe 200")


def test_a_line_that_cannot_work_says_why(visit, server):
    gravity = {key: block for key, block in small_study.BASE.items() if key != "pump"}
    page = visit(f"study/{server.submit(json.dumps(gravity))}/result")
    expect(page.get_by_role("heading", name="Recommendation No design works")).to_be_visible()
    expect(page.locator(".answer")).to_contain_text("a shortfall of 50.0 m of head")
    expect(page.locator("tr.failed", has_text="Lowest pressure")).to_contain_text("57.2 m of head")


def test_saved_studies_are_copied_renamed_and_deleted_and_their_names_stay_text(visit, server):
    name = '<img src=x onerror="throw 1"> & {name}'
    server.save(json.dumps(small_study.document(name=name)))
    page = visit()
    press(page, f"Copy: {name}")
    press(page, f"Rename: {name} (copy)")
    fill(page, "Name", "<b>Línea 2</b>")
    page.keyboard.press("Enter")
    press(page, f"Delete: {name}")
    press(page, "Delete")
    expect(page.get_by_role("link", name=name)).to_have_count(0)
    press(page, "<b>Línea 2</b>", "link")
    expect(solved(page).get_by_role("heading", level=1)).to_have_text("<b>Línea 2</b>")
    expect(page.locator("main b")).to_have_count(0)


def test_in_spanish_by_keyboard_on_a_narrow_screen(visit):
    def tab_to(selector):
        expect(page.locator(selector).first).to_be_visible()
        for _ in range(80):
            page.keyboard.press("Tab")
            if page.evaluate("selector => document.activeElement.matches(selector)", selector):
                return fits(page)
        return False

    page = visit(width=360, locale="es-PE")
    assert tab_to("textarea")
    page.keyboard.insert_text(PASTE)
    assert tab_to(".paste button")
    page.keyboard.press("Enter")
    assert tab_to('[id="field-duties[0].flow"]')
    page.keyboard.type("90")
    page.keyboard.press("Control+Enter")
    expect(page.get_by_role("heading", name="Recomendación")).to_be_visible()
    assert tab_to(".chart")
    page.keyboard.press("End")
    expect(page.locator(".tip").first).to_contain_text("2+600")
    press(page, "English")
    expect(page.get_by_role("heading", name="Recommendation")).to_be_visible()


def test_two_people_do_not_overwrite_each_other_unasked(visit, server):
    study = server.save(SMALL)
    page = visit(f"study/{study}/form")
    expect(page.get_by_text("Saved", exact=True)).to_be_visible()
    server.ask("PATCH", f"studies/{study}", json={"edits": [{"key": "pump.efficiency", "value": "61 %"}]})
    fill(page, "Flow", "21")
    press(page, "Keep my changes")
    expect(page.get_by_label("Pump efficiency", exact=True)).to_have_value("61")
    assert server.get(f"studies/{study}/draft")["data"]["duties"][0]["flow"] == "21 L/s"


def test_with_a_token_the_page_asks_for_it(visit, tmp_path):
    with Server(tmp_path, "--workers", 1, "--token", "a-long-enough-token") as guarded:
        page = visit(on=guarded)
        fill(page, "Token", "a guess")
        press(page, "Sign in")
        expect(page.get_by_role("alert")).to_have_text("That is not this server's token.")
        fill(page, "Token", "a-long-enough-token")
        press(page, "Sign in")
        expect(page.get_by_role("heading", name="Paste a profile")).to_be_visible()
