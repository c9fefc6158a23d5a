"""A profile from any file. Its content, not its name, says what kind it is."""

from pathlib import Path

from studies.readers.profile import Profile, ProfileOptions
from studies.readers.profile_table import profile_of_table
from studies.readers.profile_track import profile_of_tracks
from studies.readers.tables import read_table
from studies.readers.text import read_bytes
from studies.readers.tracks import Track, tracks_in
from studies.readers.workbook import is_workbook


def read_tracks(path: Path) -> list[Track] | None:
    """None if the file is a table."""
    content = read_bytes(path)
    return None if is_workbook(content) else tracks_in(content, str(path))


def read_profile(path: Path, layout: ProfileOptions) -> Profile:
    tracks = read_tracks(path)
    if tracks is None:
        return profile_of_table(read_table(path, layout.sheet), layout)
    return profile_of_tracks(tracks, str(path), layout)
