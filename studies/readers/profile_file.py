"""Read a ground profile from a file of any supported kind. The content shows the kind, not the file's name."""

from pathlib import Path

from studies.readers.profile import Profile, ProfileOptions
from studies.readers.profile_table import profile_of_table
from studies.readers.profile_track import profile_of_tracks
from studies.readers.tables import read_table
from studies.readers.text import read_bytes
from studies.readers.tracks import Track, tracks_in
from studies.readers.workbook import is_workbook


def read_tracks(path: Path) -> list[Track] | None:
    """Return the tracks of a GPX, KML, KMZ or GeoJSON file, or None if the file is a table."""
    content = read_bytes(path)
    return None if is_workbook(content) else tracks_in(content, str(path))


def read_profile(path: Path, layout: ProfileOptions) -> Profile:
    """Read a checked profile from a table or a map file."""
    tracks = read_tracks(path)
    if tracks is None:
        return profile_of_table(read_table(path, layout.sheet), layout)
    return profile_of_tracks(tracks, str(path), layout)
