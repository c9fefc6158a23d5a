"""A study's sheets (ranking, pipe schedule, hydraulics and inputs), and a project's table of studies."""

from collections.abc import Sequence

from studies.language.phrases import joined, say, sentence
from studies.results.project_result import ProjectResult, StudySummary, Total
from studies.results.result import Alternative, Result, Section, SectionFlow
from studies.writers import labels
from studies.writers.workbooks.sheets import GENERAL, SHARE, WHOLE, Book, Cell, Column, Sheet, digits

# The columns that the hydraulics sheets of lines and trees share.
FLOW_COLUMNS = (
    Column(say("Velocity"), 11, "m/s"),
    Column(say("Reynolds number"), 12),
    Column(say("Friction factor"), 11),
    Column(say("Gradient"), 11, "Pa/m"),
)
_CHAINAGE_COLUMNS = Column(say("From"), 10), Column(say("To"), 10)


def _cost_columns(money: str) -> tuple[Column, ...]:
    """Return the columns for capital, energy, other running costs and life-cycle cost."""
    names = say("Capital"), say("Energy"), say("Other running"), say("Life-cycle cost")
    return tuple(Column(name, 14, money) for name in names)


def _costs(one: Alternative | Total | StudySummary, row: int) -> tuple[Cell, ...]:
    """Return the cells of the four cost columns, which must be columns C to F of this row."""
    total = Cell(one.life_cycle_cost, WHOLE, None if one.life_cycle_cost is None else f"SUM(C{row}:E{row})")
    return *(Cell(cost, WHOLE) for cost in (one.capital, one.energy_npv, one.other_npv)), total


def ranking(sheet: Sheet, result: Result | ProjectResult) -> None:
    """Write every alternative in rank order, with its costs and remarks."""
    book, money = sheet.book, result.currency
    columns = (
        Column(say("Rank"), 8),
        Column(say("Design"), 42, words=True),
        *_cost_columns(money),
        Column(say("Above the best"), 10),
        Column(say("Unit cost"), 11, labels.per(money, "m³")),
        Column(say("Unit cost"), 12, labels.per(money, "t·km")),
        Column(say("Remarks"), 60, words=True),
    )
    sheet.table(columns, say("At present value, as solved. Edits on other sheets do not rank the designs again."))
    first, best = sheet.next, result.alternatives[0].life_cycle_cost
    for one in result.alternatives:
        row = sheet.next
        above = Cell(one.life_cycle_cost / best - 1, SHARE, f"F{row}/F${first}-1") if one.feasible and best else None
        unit_costs = book.figure(one.cost_per_m3, "/m³", 4), book.figure(one.cost_per_tonne_km, "/t·km", 4)
        look = "group" if one is result.subject and one.feasible else "row" if one.feasible else "failed"
        sheet.add(Cell(one.rank, GENERAL), one.name, *_costs(one, row), above, *unit_costs, _remarks(one), look=look)


def _remarks(one: Alternative | Total) -> str:
    """Return an alternative's remarks: whether it was given, why it fails, its checks, and the source of its prices."""
    remarks = [say("A given design.")] if one.origin == "given" else []
    if not one.feasible:
        remarks.append(say("This design cannot work."))
    if isinstance(one, Alternative):
        remarks.append(one.reason or "")
        remarks += [sentence(one.verdict) + "."] if one.feasible else []
        if one.feasible and one.price_basis.startswith("price book"):
            remarks.append(say("Priced from the built-in price book."))
    return joined(remarks)


def design_checks(sheet: Sheet, result: Result) -> None:
    """Write the design checks of the recommended design, the failed ones first."""
    words = (say("Check"), 26), (say("Result"), 14)
    columns = (
        *(Column(name, width, words=True) for name, width in words),
        Column(say("Utilisation"), 12),
        Column(say("Where"), 14, words=True),
        Column(say("Finding and remedy"), 90, words=True),
    )
    sheet.table(columns, design_note(result))
    for check in result.subject.shown_checks:
        cells = labels.CHECK_STATUS[check.status], Cell(check.utilisation, SHARE), labels.check_place(check)
        sheet.add(check.title, *cells, check.message, look="alarm" if check.status == "fail" else "row")


def project_studies(sheet: Sheet, result: ProjectResult) -> None:
    """Write one row for each study of a project, and their total if every study has a design."""
    book, money = sheet.book, result.currency
    columns = (
        Column(say("Study"), 34, words=True),
        Column(say("Design"), 34, words=True),
        *_cost_columns(money),
        Column(say("Length"), 10, "m"),
        Column(say("Annual throughput"), 12, "t"),
        Column(say("Unit cost"), 12, labels.per(money, "t·km")),
    )
    sheet.table(columns, say("Each study's folder holds its own workbook, with its pipe schedule and hydraulics."))
    first = sheet.next
    for study in result.summary:
        moved = book.figure(study.length_m, "m", 0), book.figure(study.tonnes_per_year, "t", 0)
        design = study.design or say("no design works")
        sheet.add(
            study.name, design, *_costs(study, sheet.next), *moved, book.figure(study.cost_per_tonne_km, "/t·km", 4)
        )
    if result.status != "infeasible":
        totals = column_totals("CDEF", first, [_costs(study, 0) for study in result.summary])
        sheet.add(say("Total"), None, *totals, None, None, None, look="grand")


def column_total(column: str, first: int, cells: Sequence[Cell]) -> Cell:
    """Return the cell that sums `cells`, which are in `column` from row `first` down."""
    total = sum(float(cell.value or 0) for cell in cells)
    return Cell(total, cells[0].digits, f"SUM({column}{first}:{column}{first + len(cells) - 1})")


def column_totals(columns: str, first: int, rows: Sequence[Sequence[Cell]]) -> list[Cell]:
    """Return the total of each lettered column. `rows` holds the cells in those columns, from row `first` down."""
    by_column = zip(columns, zip(*rows, strict=True), strict=True)
    return [column_total(column, first, cells) for column, cells in by_column]


def design_note(result: Result) -> str:
    """Return the note that names the design which a sheet describes."""
    name = result.subject.name
    if result.recommended_design:
        return say('This sheet describes "{name}".', name=name)
    return say('This sheet describes the nearest miss, "{name}", which cannot work.', name=name)


def section_columns(money: str) -> tuple[Column, ...]:
    """Return the columns that every pipe schedule has, from the length to the installed cost."""
    return (
        Column(say("Length"), 11, "m"),
        Column(say("Pipe"), 34, words=True),
        *(Column(name, 11, "mm") for name in (say("OD"), say("Wall"), say("Bore"))),
        *(Column(name, 13, "kPa") for name in (say("Highest pressure"), say("Rating at end of life"))),
        Column(say("Mass"), 12, "kg"),
        Column(say("Installed cost"), 15, money),
    )


def section_cells(book: Book, section: Section) -> tuple[Cell, ...]:
    """Return a section's cells for the `section_columns` after the pipe's name. The last two are mass and cost."""
    sizes = (book.figure(size, "mm", 2) for size in (section.od_mm, section.wall_mm, section.bore_mm))
    pressures = (book.figure(pressure, "kPa", 0) for pressure in (section.max_pressure_kpa, section.rating_kpa))
    return *sizes, *pressures, book.figure(section.mass_kg, "kg", 0), Cell(section.cost)


def flow_cells(book: Book, flow: SectionFlow) -> tuple[Cell, ...]:
    """Return the cells of `FLOW_COLUMNS` for one section in one duty."""
    friction = Cell(flow.reynolds, WHOLE), Cell(flow.friction_factor, digits(4))
    return book.figure(flow.velocity_m_s, "m/s", 2), *friction, book.figure(flow.gradient_pa_m, "Pa/m", 1)


def schedule(sheet: Sheet, result: Result) -> None:
    """Write the pipe schedule of a line's first design, with total length, mass and cost."""
    book, columns = sheet.book, (*_CHAINAGE_COLUMNS, *section_columns(result.currency))
    parallel_note = say("Mass and cost are for all {count} lines.", count=result.lines) if result.lines > 1 else ""
    sheet.table(columns, design_note(result), parallel_note)
    first, added = sheet.next, []
    for one in result.subject.sections:
        length = book.figure(one.length_m, "m", 1).with_formula(f"B{sheet.next}-A{sheet.next}")
        flanges = say("class {number} flanges", number=one.priced_flange_class) if one.priced_flange_class else ""
        renewal = say("replaced every {years:2} years", years=one.service_life_years) if one.service_life_years else ""
        pipe, figures = joined((labels.pipe_of(one), flanges, renewal), ", "), section_cells(book, one)
        sheet.add(book.chainage(one.from_m), book.chainage(one.to_m), length, pipe, *figures)
        added.append((length, *figures[-2:]))
    length, mass, cost = column_totals("CJK", first, added)
    sheet.add(Cell(say("Total"), span=2), length, *[None] * 6, mass, cost, look="total")


def hydraulics(sheet: Sheet, result: Result) -> None:
    """Write the flow in each section of a line's first design, and the heads and pressures, for each duty."""
    book, design = sheet.book, result.subject
    columns = [*_CHAINAGE_COLUMNS, Column(say("Pipe"), 32, words=True), *FLOW_COLUMNS, Column(say("Friction"), 11, "m")]
    columns += [Column(say("Deposition limit"), 12, "m/s")] if result.slurry else []
    basis = say("Figures are for the aged line, and friction includes the fittings. Heads are of the flowing fluid.")
    sheet.table(columns, design_note(result), basis)
    for duty in design.duties:
        values = {"duty": duty.name, "flow": duty.flow_m3_h, "hours": duty.hours_per_year}
        sheet.text_row(say('Duty "{duty}": {flow:m³/h} for {hours:whole} hours a year', **values), "group")
        first, losses = sheet.next, [book.figure(flow.friction_m, "m", 2) for flow in duty.sections]
        for section, flow, loss in zip(design.sections, duty.sections, losses, strict=True):
            ends = book.chainage(section.from_m), book.chainage(section.to_m)
            deposition = [book.figure(flow.deposition_limit_m_s, "m/s", 2)] if result.slurry else []
            sheet.add(*ends, labels.pipe_of(section), *flow_cells(book, flow), loss, *deposition)
        sheet.add(Cell(say("Loss in the whole line"), span=7), column_total("H", first, losses), look="total")
        pump = (say("Pump head"), duty.pump_head_m, "m", 2), (say("Shaft power"), duty.shaft_power_kw, "kW", 2)
        for name, value, unit, decimals in (
            *(pump if design.stations else ()),
            (say("Excess head at chokes"), duty.choke_head_m, "m", 2),
            (say("Lowest pressure"), duty.min_pressure_kpa, "kPa", 0),
            (say("Highest pressure"), duty.max_pressure_kpa, "kPa", 0),
        ):
            sheet.add(Cell(labels.with_unit(name, unit), span=7), book.figure(value, unit, decimals))


def protection(sheet: Sheet, result: Result) -> None:
    """Write the recommended design's surge protection, under a note on each event that was simulated."""
    design, book = result.subject, sheet.book
    events = [
        joined((one.title, labels.event_in_words(one)), ". ")
        for one in (design.transient.events if design.transient else ())
    ]
    words = Column(say("Device"), 22, words=True), Column(say("Size and settings"), 80, words=True)
    sheet.table(
        (Column(say("Chainage"), 11), *words, Column(say("Installed cost"), 15, result.currency)),
        design_note(result),
        *events,
    )
    first, costs = sheet.next, [Cell(device.cost, WHOLE) for device in design.protection]
    for device, cost in zip(design.protection, costs, strict=True):
        sheet.add(
            book.chainage(device.at_m),
            device.name,
            device.description,
            cost,
            look="assumed" if device.price_assumed else "row",
        )
    sheet.add(Cell(say("Total"), span=3), column_total("D", first, costs), look="total")
    if any(device.price_assumed for device in design.protection):
        sheet.text_row(say("The prices in shaded rows are assumed."))


def inputs(sheet: Sheet, result: Result) -> None:
    """Write every input with its source. Rows that the user did not give are shaded."""
    widths = (say("Key"), 38), (say("Value"), 36), (say("Source"), 38)
    columns = [Column(title, width, words=True) for title, width in widths]
    sheet.table(
        columns, say("Keys and values are written as in a study file. Shaded rows were not given in the study.")
    )
    for item in result.inputs:
        sheet.add(item.key, item.value, item.source, look="row" if item.source in ("study", "set") else "assumed")


def design_sheets(book: Book, result: Result) -> None:
    """Add the sheets that describe the first design."""
    schedule(book.sheet(say("Pipe schedule")), result)
    hydraulics(book.sheet(say("Hydraulics")), result)
    if result.subject.protection:
        protection(book.sheet(say("Protection")), result)
