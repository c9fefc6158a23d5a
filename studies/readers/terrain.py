"""Take the heights along a route from elevation rasters. Nothing is downloaded, and no other file is opened."""

import re
import warnings
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hydraulics.constants import Array, BoolArray
from hydraulics.violations import true_runs
from studies.errors import Fault, StudyError, quoted
from studies.language.phrases import listed, place_in_words, say
from studies.readers import coordinates
from studies.readers.columns import Unit
from studies.readers.coordinates import CoordinateSystem
from studies.readers.lengths import ASSUMED_METRES, length_unit, metres_per
from studies.readers.limits import MAX_BYTES, refuse_over
from studies.readers.profile import HIGHEST, ProfileOptions

MAX_SAMPLES = 5_000_000
MOST_POINTS = 100_000  # beyond this, only the highest and the lowest sample of each short stretch are kept
MOST_VOID = 0.25  # of the length; assumed
_LOWEST_GROUND = -500.0  # m; a lower value is a code for no data, such as −9999
_STRAIGHT = 500.0  # m of route that are taken as straight in the raster's own system
_TILE = 512  # cells along each side of a window that is read
_LARGEST_BLOCK = 50_000_000  # cells that GDAL must unpack at once
# GDAL then looks for no overviews, masks or metadata beside the file, any of which could name another path.
_SETTINGS = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_PAM_ENABLED": "NO", "GDAL_CACHEMAX": 64_000_000}


class Ground(NamedTuple):
    """The heights along a route, at horizontal distances in m, with the words that say where they came from."""

    distance: Array
    elevation: Array
    source: str
    warnings: list[str]


class _Raster(NamedTuple):
    """An open raster, with the route's place in it."""

    dataset: Any
    unit: Unit
    cells: Array  # [point, (column, row)], where whole numbers are the centres of cells


def sample_terrain(
    options: ProfileOptions, places: Array, system: CoordinateSystem, distance: Array, file: str
) -> Ground:
    """Return the ground under a route, from its vertices [vertex, (x, y)] and their distances in m.

    Heights are interpolated bilinearly. That surface has its ridges on the lines through the centres of the cells, so
    it is sampled wherever the route crosses one of them, and midway between. Where rasters overlap, the first wins.
    """
    rasterio = coordinates.gis_library("rasterio", str(options.terrain[0]), "a terrain raster")
    refuse_over(int(np.ptp(distance) / _STRAIGHT), MAX_SAMPLES // 100, "lengths of 500 m", file)
    along = np.union1d(distance, np.arange(distance[0], distance[-1], _STRAIGHT))
    route = np.column_stack([np.interp(along, distance, axis) for axis in places.T])
    notes: list[str] = []
    with ExitStack() as stack, warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        stack.enter_context(rasterio.Env(**_SETTINGS))
        rasters = [_open(stack, path, route, system, options, notes) for path in options.terrain]
        kinks = np.unique(np.concatenate([along, *(at for one in rasters for at in _crossings(one, along, file))]))
        samples = np.unique(np.concatenate([kinks, (kinks[:-1] + kinks[1:]) / 2]).round(3).clip(*along[[0, -1]]))
        samples[[0, -1]] = along[[0, -1]]
        heights, covered = np.full(len(samples), np.nan), np.zeros(len(samples), dtype=bool)
        for raster, path in zip(rasters, options.terrain, strict=True):
            cells = np.column_stack([np.interp(samples, along, axis) for axis in raster.cells.T])
            inside = ((cells >= -0.501) & (cells <= np.array(raster.dataset.shape[::-1]) - 0.499)).all(axis=1)
            wanted, covered = inside & np.isnan(heights), covered | inside
            heights[wanted] = _heights(raster, cells[wanted], path)
    names = listed(path.name for path in options.terrain)
    notes += _check_coverage(samples, covered, ~np.isnan(heights), names, str(options.terrain[0]))
    cell = np.ptp(along) / max(float(coordinates.grid_distances(rasters[0].cells)[-1]), 1e-9)
    unit = rasters[0].unit.in_words
    source = say(
        "heights from {rasters} in {unit}, with cells of about {cell:2 m}", rasters=names, unit=unit, cell=cell
    )
    known = ~np.isnan(heights)
    keep = _crests_and_dips(heights[known])
    return Ground(samples[known][keep], heights[known][keep], source, notes)


def _driver(path: Path) -> str:
    """Return the GDAL driver for a raster, from its first bytes. Formats that can refer to other files are refused."""
    try:
        with path.open("rb") as file:
            start, size = file.read(100), path.stat().st_size
    except OSError as error:
        raise StudyError(Fault(f"cannot be read: {error.strerror}.", str(path))) from None
    if re.match(rb"II[*+]\x00|MM\x00[*+]", start):
        return "GTiff"
    if re.match(rb"(?i)\s*ncols\s", start):
        refuse_over(size // 10**6, MAX_BYTES // 10**6, "MB", str(path))
        return "AAIGrid"
    if re.fullmatch(r"(?i)[ns]\d\d[ew]\d{3}.*\.hgt", path.name):
        return "SRTMHGT"
    what = (
        "a virtual raster (VRT), which only refers to other files" if b"<VRT" in start else "not a raster that is read"
    )
    raise StudyError(Fault(f"is {what}. Give a GeoTIFF, an Esri ASCII grid or an SRTM .hgt tile.", str(path)))


def _open(
    stack: ExitStack, path: Path, route: Array, system: CoordinateSystem, options: ProfileOptions, notes: list[str]
) -> _Raster:
    """Open a raster, check that it holds elevations, and locate the route in it. Any warning is added to `notes`."""
    import rasterio

    file, driver = str(path), _driver(path)
    try:
        dataset = stack.enter_context(rasterio.open(path.resolve(), driver=driver))
        definition = dataset.crs.to_wkt() if dataset.crs else None
        to_cells, stated = ~dataset.transform, (dataset.units[0] or "").strip()
        if driver == "AAIGrid":  # GDAL takes exponential time to seek past the end of a grid that was cut short
            dataset.read(1, window=((0, dataset.height), (0, 1)))
    except Exception as error:  # GDAL's errors have no common class
        raise StudyError(Fault("is a raster that cannot be opened, or is cut short. Export it again.", file)) from error
    if dataset.count > 2 or not re.fullmatch(r"u?int(16|32|64)|float\d+", dataset.dtypes[0]):
        raise StudyError(Fault("is a picture or a hillshade, and not elevations. Give the terrain model itself.", file))
    if dataset.transform.is_identity:
        raise StudyError(Fault("does not say where it lies. Export it as a GeoTIFF, with its georeference.", file))
    refuse_over(int(np.prod(dataset.block_shapes[0], dtype=float)), _LARGEST_BLOCK, "cells in each of its tiles", file)
    own = coordinates.system_of(definition, file)
    if own.definition and system.definition:
        route = coordinates.converted(route, system, own, file)
    else:
        same = say(
            "The route or {file} has no coordinate system, so both are assumed to be in the same one.", file=path.name
        )
        notes.append(same)
    metres = options.elevation_unit or metres_per(stated) or own.height_unit
    if not metres and (own.unit or 1) != 1:
        message = "has a grid in feet, and no unit for its heights. Set route.profile.elevation_unit to ft or m."
        raise StudyError(Fault(message, file))
    cells = np.column_stack(to_cells * tuple(route.T)) - 0.5
    return _Raster(dataset, length_unit(metres) if metres else ASSUMED_METRES, np.nan_to_num(cells).clip(-1e9, 1e9))


def _crossings(raster: _Raster, along: Array, file: str) -> Iterator[Array]:
    """Yield the distances at which the route crosses the columns of cell centres, and then the rows."""
    for axis, size in zip(raster.cells.T, raster.dataset.shape[::-1], strict=True):
        first = np.floor(np.minimum(axis[:-1], axis[1:]).clip(-1, size - 1)) + 1
        counts = (np.ceil(np.maximum(axis[:-1], axis[1:]).clip(0, size)) - first).clip(min=0).astype(np.int64)
        if counts.sum() > MAX_SAMPLES / 4:
            message = f"crosses more than {MAX_SAMPLES // 4:,} cells of the terrain, which is the limit."
            raise StudyError(Fault(f"{message} Resample the raster to larger cells.", file))
        step = np.repeat(np.arange(len(counts)), counts)
        line = first[step] + np.arange(len(step)) - np.repeat(np.cumsum(counts) - counts, counts)
        yield along[step] + (line - axis[step]) / np.diff(axis)[step] * np.diff(along)[step]


def _heights(raster: _Raster, cells: Array, path: Path) -> Array:
    """Return the heights in m at [point, (column, row)], or NaN where the nearest cell has no data."""
    dataset, last = raster.dataset, np.array(raster.dataset.shape[::-1]) - 1
    cells = cells.clip(0, last)
    corner = np.minimum(cells.astype(np.int64), np.maximum(last - 1, 0))
    heights, tiles = np.full(len(cells), np.nan), corner // _TILE
    changes = np.flatnonzero(np.diff(tiles, axis=0).any(axis=1)) + 1
    for own in np.split(np.arange(len(cells)), changes) if len(cells) else ():
        low, high = corner[own].min(axis=0), np.minimum(corner[own].max(axis=0) + 1, last)
        try:
            window = dataset.read(
                1, window=((low[1], high[1] + 1), (low[0], high[0] + 1)), out_dtype=float, masked=True
            )
        except Exception as error:
            raise StudyError(Fault("is a damaged raster. Export or download it again.", str(path))) from error
        values = (window.filled(np.nan) * dataset.scales[0] + dataset.offsets[0]) * raster.unit.factor
        total, weight = np.zeros(len(own)), np.zeros(len(own))
        for offset in (0, 0), (0, 1), (1, 0), (1, 1):
            column, row = (np.minimum(corner[own] + offset, last) - low).T
            value, share = values[row, column], (1 - np.abs(cells[own] - corner[own] - offset)).prod(axis=1)
            valid = (value > _LOWEST_GROUND) & (value < HIGHEST)
            total, weight = total + np.where(valid, value * share, 0), weight + valid * share
        heights[own] = np.where(weight >= 0.5, total / weight, np.nan)
    return heights


def _check_coverage(distance: Array, covered: BoolArray, known: BoolArray, names: str, file: str) -> Iterator[str]:
    """Yield a warning about voids in the terrain. Raise StudyError if the route leaves it, or if they are too long."""

    def stretches(missing: BoolArray) -> list[tuple[float, float]]:
        """Return the distances of the samples on each side of every run of missing ones."""
        edges = true_runs(missing)
        return [(distance[max(first - 1, 0)], distance[min(stop, len(distance) - 1)]) for first, stop in edges]

    if not covered.all():
        where = listed((place_in_words(*one) for one in stretches(~covered)), most=4)
        remedy = (
            "List more tiles in route.profile.terrain." if covered.any() else "Check route.profile.crs and the area."
        )
        raise StudyError(Fault(f"does not cover the route {where}, in horizontal distance. {remedy}", file))
    if voids := stretches(~known):
        where, length = listed((place_in_words(*one) for one in voids), most=4), sum(b - a for a, b in voids)
        if not (known[0] and known[-1]) or length > MOST_VOID * np.ptp(distance):
            why = f"over {100 * MOST_VOID:g} % of the route" if known[0] and known[-1] else "an end of the route"
            raise StudyError(Fault(f"has no data {where}, which is {why}. Use a terrain with its voids filled.", file))
        yield say(
            "{rasters} has no data for {length:m} of the route: {where}, in horizontal distance. The ground is assumed "
            "to be straight there, so a crest may be missed.",
            rasters=quoted(names),
            length=length,
            where=where,
        )


def _crests_and_dips(heights: Array) -> BoolArray:
    """Return which samples to keep: all of a few, or else the ends and the extremes of each run of samples."""
    size = -(-2 * len(heights) // MOST_POINTS)
    if size <= 2:
        return np.ones(len(heights), dtype=bool)
    runs = np.pad(heights, (0, -len(heights) % size), mode="edge").reshape(-1, size)
    keep, first = np.zeros(runs.size, dtype=bool), size * np.arange(len(runs))
    keep[[0, len(heights) - 1]] = keep[first + runs.argmin(axis=1)] = keep[first + runs.argmax(axis=1)] = True
    return keep[: len(heights)]
