"""A tree's sheets: the pipe schedule, the hydraulics and the nodes."""

from studies.language.phrases import joined, say
from studies.results.result import Section
from studies.results.tree_result import TreeResult
from studies.writers import labels
from studies.writers.workbooks import study_sheets
from studies.writers.workbooks.sheets import Book, Cell, Column, Sheet


def _pipe(section: Section) -> str:
    """Return the name of a section's pipe, with a remark if it runs beside an existing pipe."""
    return joined((labels.pipe_of(section), say("beside the existing pipe") if section.parallel else ""), ", ")


def _flow_unit(result: TreeResult) -> str:
    """Return the unit of flow. Air has its own, because it converts to a different US unit."""
    return "m³/h" if result.medium == "liquid" else "m³/h of air"


def schedule(sheet: Sheet, result: TreeResult) -> None:
    """Write the pipe schedule of a tree's first design, with total length, mass and cost."""
    book, links = sheet.book, {link.name: link for link in result.links}
    columns = [Column(name, 14, words=True) for name in (say("Link"), say("From"), say("To"))]
    sheet.table((*columns, *study_sheets.section_columns(result.currency)), study_sheets.design_note(result))
    first, added = sheet.next, []
    for one in result.subject.sections:
        link = links[one.link or ""]
        length, figures = book.figure(one.length_m, "m", 1), study_sheets.section_cells(book, one)
        sheet.add(link.name, link.from_node, link.to_node, length, _pipe(one), *figures)
        added.append((length, *figures[-2:]))
    length, mass, cost = study_sheets.column_totals("DKL", first, added)
    sheet.add(Cell(say("Total"), span=3), length, *[None] * 6, mass, cost, look="total")


def hydraulics(sheet: Sheet, result: TreeResult) -> None:
    """Write the flow, velocity and loss in each section of a tree's first design, for each duty."""
    book, design, liquid = sheet.book, result.subject, result.medium == "liquid"
    unit = "m" if liquid else "Pa of air"
    columns = (
        Column(say("Link"), 14, words=True),
        Column(say("Pipe"), 34, words=True),
        Column(say("Flow"), 11, _flow_unit(result)),
        *study_sheets.FLOW_COLUMNS,
        Column(say("Loss"), 11, unit),
    )
    sheet.table(
        columns, study_sheets.design_note(result), say("The pipes are aged, and each loss includes the fittings.")
    )
    for duty in design.duties:
        sheet.text_row(say('Duty "{duty}"', duty=duty.name), "group")
        for section, flow in zip(design.sections, duty.sections, strict=True):
            rate = book.figure(flow.flow_m3_h, _flow_unit(result), 1)
            loss = book.figure(flow.friction_m if liquid else flow.loss_pa, unit, 2)
            sheet.add(section.link, _pipe(section), rate, *study_sheets.flow_cells(book, flow), loss)


def nodes(sheet: Sheet, result: TreeResult) -> None:
    """Write the demand and pressure at each node for each duty, and for a liquid the elevation and head."""
    book, liquid = sheet.book, result.medium == "liquid"
    columns = (
        Column(say("Node"), 24, words=True),
        Column(say("Flow"), 12, _flow_unit(result)),
        *(Column(name, 12, "kPa") for name in (say("Pressure"), say("Minimum pressure"))),
        *(Column(name, 12, "m") for name in (say("Elevation"), say("Head")) if liquid),
    )
    sheet.table(columns, study_sheets.design_note(result))
    for number, duty in enumerate(result.subject.duties):
        sheet.text_row(say('Duty "{duty}"', duty=duty.name), "group")
        for node in result.nodes:
            own, decimals = node.duties[number], 1 if liquid else 3
            pressures = (book.figure(value, "kPa", decimals) for value in (own.pressure_kpa, own.min_pressure_kpa))
            levels = (book.figure(value, "m", 2) for value in (node.elevation_m, own.head_m) if liquid)
            sheet.add(node.name, book.figure(own.demand_m3_h, _flow_unit(result), 2), *pressures, *levels)


def design_sheets(book: Book, result: TreeResult) -> None:
    """Add the sheets that describe the first design."""
    schedule(book.sheet(say("Pipe schedule")), result)
    hydraulics(book.sheet(say("Hydraulics")), result)
    nodes(book.sheet(say("Nodes")), result)
