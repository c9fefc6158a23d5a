"""Read files and decode them. This is the only place where the bytes of an input file become text."""

import codecs
import re
from pathlib import Path

from studies.errors import Fault, StudyError
from studies.language.phrases import say
from studies.readers.limits import MAX_BYTES
from studies.readers.other_formats import refuse_known_binary

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SPACES: dict[int, str | None] = dict.fromkeys(map(ord, "\u00a0\u2007\u2009\u202f\u3000"), " ")
_SPACES |= dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f"))  # zero-width characters are deleted


def read_bytes(path: Path, most: int = MAX_BYTES) -> bytes:
    """Return a file's content. Raise StudyError if it cannot be read, or is larger than `most` bytes."""
    try:
        if path.is_dir():
            raise StudyError(Fault("is a folder. Name a file in it.", str(path)))
        with path.open("rb") as file:
            content = file.read(most + 1)
    except FileNotFoundError:
        raise StudyError(Fault("no such file. Check the name and the folder.", str(path))) from None
    except OSError as error:
        raise StudyError(Fault(f"cannot be read: {error.strerror}.", str(path))) from None
    if len(content) > most:
        raise StudyError(Fault(f"is over the limit of {most // 1_000_000} MB for such a file.", str(path)))
    return content


def decode(content: bytes, file: str, dos: bool = False) -> tuple[str, list[str]]:
    """Return the text, with spaces and line ends normalised, and a warning if its encoding had to be guessed.

    With `dos`, bytes that are undefined in Windows-1252 select the DOS code page 850.
    """
    refuse_known_binary(content, file)
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if encoding is None and content[:400].count(0) > len(content[:400]) / 3:
        encoding = "utf-16-le" if content[1:400:2].count(0) > content[0:400:2].count(0) else "utf-16-be"
    warnings: list[str] = []
    try:
        try:
            text = content.decode(encoding or "utf-8")
        except UnicodeDecodeError:
            if encoding not in (None, "utf-8"):
                raise
            # Only the invalid bytes are decoded again, because an older editor may have added a line to UTF-8.
            escaped = content.decode("utf-8", "surrogateescape")
            page = "cp850" if dos and re.search("[\udc81\udc8d\udc8f\udc90\udc9d]", escaped) else "cp1252"
            text = re.sub("[\udc80-\udcff]", lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode(page), escaped)
            facts = {"file": Path(file).name, "code": "DOS 850" if page == "cp850" else "Windows-1252"}
            warnings.append(say("{file} is not UTF-8, so its accents were read as {code}.", **facts))
    except UnicodeDecodeError:
        raise StudyError(Fault("has an encoding that cannot be read. Save it as UTF-8.", file)) from None
    text = text.rstrip("\x00\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text if text.isascii() else text.translate(_SPACES)
    if "\x00" in text:
        raise StudyError(Fault("is not a text file. Save it as plain text or CSV, in UTF-8.", file))
    return text, warnings
