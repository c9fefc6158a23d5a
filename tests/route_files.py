"""One route, written in each format by that format's own library: 1,000 m on the map, from 100 m up to 135 m."""

import io
import zipfile
from pathlib import Path

import numpy as np

FAULTS = Path(__file__).with_name("faults")
UTM = "EPSG:32718"
POINTS = np.array([(500_000, 8_500_000, 100), (500_300, 8_500_400, 110), (500_600, 8_500_800, 135)], dtype=float)
FOOT = 0.3048


def layer(path, lines=(POINTS,), crs=UTM, names=None, kind="LineString", **options):
    """A shapefile, a GeoPackage or GeoJSON, by its suffix. GDAL writes it."""
    import shapely
    from pyogrio.raw import write

    shapes = shapely.to_wkb([getattr(shapely, kind)(line) for line in lines])
    fields = [np.array(names or [""] * len(lines), dtype=object)]
    write(path, shapes, fields, ["name"], geometry_type=kind + " Z" * (np.shape(lines[0])[-1] == 3), crs=crs, **options)
    return path


def zipped(path, folder="route/"):
    """A zip archive of a shapefile's parts."""
    with zipfile.ZipFile(path.with_suffix(".zip"), "w") as archive:
        for part in path.parent.glob(f"{path.stem}.*"):
            if part.suffix != ".zip":
                archive.write(part, folder + part.name)
    return path.with_suffix(".zip")


def drawing(path, draw=lambda space: space.add_polyline3d(POINTS), units=6, **options):
    import ezdxf

    document = ezdxf.new(units=units)
    draw(document.modelspace())
    document.saveas(path, **options)
    return path


def raster(path, surface, bounds, cell, crs=UTM, driver="GTiff", dtype="float32", units=None, scale=1, **options):
    """A raster whose cells hold `surface(x, y)` at their centres. `bounds` are west, south, east and north."""
    import rasterio

    west, south, east, north = bounds
    x, y = np.meshgrid(np.arange(west + cell / 2, east, cell), np.arange(north - cell / 2, south, -cell))
    shape = {"width": x.shape[1], "height": x.shape[0], "count": 1, "dtype": dtype}
    where = rasterio.Affine(cell, 0, west, 0, -cell, north)
    with rasterio.open(path, "w", driver=driver, crs=crs, transform=where, **shape, **options) as file:
        file.write((surface(x, y) / scale).astype(dtype), 1)
        if units or scale != 1:
            file.units, file.scales = (units or "",), (scale,)
    return path


def landxml(profiles, geometry=None, units='<Metric linearUnit="meter"/>', start=0):
    """LandXML 1.2 has no library that writes it, so this follows its schema. It gives northing before easting."""
    straight = '<Line length="1000"><Start>8500000 500000</Start><End>8500800 500600</End></Line>'
    return (
        '<?xml version="1.0"?><LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2" version="1.2">'
        f'<Units>{units}</Units><Alignments><Alignment name="Main" staStart="{start}" length="1000">'
        f"<CoordGeom>{geometry or straight}</CoordGeom><Profile>{profiles}</Profile></Alignment></Alignments></LandXML>"
    )


GROUND = '<ProfSurf name="EG"><PntList2D>0 100 500 110 1000 135</PntList2D></ProfSurf>'
DESIGN = (
    '<ProfAlign name="Pipe"><PVI>0 100</PVI><ParaCurve length="200">500 120</ParaCurve><PVI>1000 110</PVI></ProfAlign>'
)


def xlsx(rows, formats=None, merges=()):
    """`formats` gives the Excel number format of some columns. A merge is (first row, last row, first, last column)."""
    import openpyxl

    book, content = openpyxl.Workbook(), io.BytesIO()
    for line, row in enumerate(rows, 1):
        for column, value in enumerate(row):
            book.active.cell(line, column + 1, value).number_format = (formats or {}).get(column, "General")
    for top, bottom, left, right in merges:
        book.active.merge_cells(start_row=top + 1, end_row=bottom + 1, start_column=left + 1, end_column=right + 1)
    book.save(content)
    return content.getvalue()


def xls(rows, formats=None, merges=()):
    import xlwt

    book, content = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Data")
    for line, row in enumerate(rows):
        for column, value in ((column, value) for column, value in enumerate(row) if value is not None):
            sheet.write(line, column, value, xlwt.easyxf(num_format_str=(formats or {}).get(column, "General")))
    for merge in merges:
        sheet.merged_ranges.append(merge)
    book.save(content)
    return content.getvalue()


def ods(rows, formats=None, merges=()):
    """An OpenDocument cell stores the text that it shows, so a format here only supplies its quoted suffix."""
    from odf import opendocument, table, text

    book, sheet, content = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Data"), io.BytesIO()
    spans = {(top, left): bottom - top + 1 for top, bottom, left, _ in merges}
    for line, row in enumerate(rows):
        sheet.addElement(cells := table.TableRow())
        for column, value in enumerate(row):
            is_number = isinstance(value, int | float)
            cell = table.TableCell(valuetype="float", value=value) if is_number else table.TableCell()
            cell.setAttribute("numberrowsspanned", spans.get((line, column), 1))
            suffix = "".join((formats or {}).get(column, "").split('"')[1:2]) if is_number else ""
            if value is not None:
                cell.addElement(text.P(text=f"{value}{suffix}"))
            cells.addElement(cell)
    book.spreadsheet.addElement(sheet)
    book.write(content)
    return content.getvalue()


WORKBOOKS = {"xlsx": xlsx, "xls": xls, "ods": ods}
