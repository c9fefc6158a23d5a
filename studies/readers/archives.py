"""Read the parts of a zip archive, within a limit on their unzipped size."""

import io
import zipfile

from studies.errors import Fault, StudyError
from studies.readers.limits import MAX_BYTES

_DAMAGED = "is a zip archive that cannot be opened. Save it again."


def is_archive(content: bytes) -> bool:
    """Return whether a file's content is a zip archive."""
    return content.startswith(b"PK\x03\x04")


class Archive:
    """A zip archive in memory. All that is read from it counts against one limit, in bytes."""

    def __init__(self, content: bytes, file: str, most: int = MAX_BYTES) -> None:
        self._file, self._most, self._unzipped = file, most, 0
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(content))
        except Exception:  # a damaged archive fails in zipfile or in any of its compressors, each in its own way
            raise StudyError(Fault(_DAMAGED, file)) from None
        self.names = [name for name in self._zip.namelist() if not name.startswith("__MACOSX/")]

    def ending(self, suffix: str) -> list[str]:
        """Return the names of the parts that have this suffix, in any letter case."""
        return [name for name in self.names if name.lower().endswith(suffix)]

    def check_total_size(self) -> None:
        """Raise StudyError if all the parts together are over the limit."""
        self._check(sum(part.file_size for part in self._zip.infolist()))

    def read(self, name: str) -> bytes:
        """Return one part. Raise StudyError if it is missing or damaged, or takes the archive over its limit."""
        try:
            self._check(self._unzipped + (size := self._zip.getinfo(name).file_size))
            with self._zip.open(name) as part:
                content = part.read(size)
        except StudyError:
            raise
        except Exception:
            raise StudyError(Fault(_DAMAGED, self._file)) from None
        self._unzipped += size
        return content

    def _check(self, size: int) -> None:
        """Raise StudyError if a size in bytes is over the limit."""
        if size > self._most:
            message = f"is over {self._most // 10**6} MB when unzipped, which is the limit. Export only what is needed."
            raise StudyError(Fault(message, self._file))
