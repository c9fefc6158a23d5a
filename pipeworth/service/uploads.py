"""Uploads and downloads of a study's files, with the checks on their names and sizes."""

import io
import re
import unicodedata
import zipfile
from urllib.parse import quote

from fastapi import Request, Response
from starlette.datastructures import UploadFile

from pipeworth.service.guard import too_large
from pipeworth.service.refusals import BAD_INPUT, RefusedError
from pipeworth.service.settings import MAX_FILE_BYTES, MAX_FILES, MAX_STUDY_BYTES, MAX_TOTAL_BYTES
from pipeworth.service.store import Files
from studies.errors import quoted
from studies.examples import STUDY_FILE

_UNSAFE = re.compile(r'[\\/:*?"<>|]|^[. ]|[. ]$|^$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.IGNORECASE)
_LONGEST_NAME = 150  # bytes


def checked(files: Files) -> Files:
    """Return the files unchanged, or raise RefusedError if a name is unsafe or a limit is exceeded.

    A safe name has no folder in it, and is valid on every operating system.
    """
    for name, content in files.items():
        if _UNSAFE.search(name) or not name.isprintable() or len(name.encode()) > _LONGEST_NAME:
            message = 'is not a valid file name. Use a short name, with no folder and none of \\ / : * ? " < > |'
            raise RefusedError(BAD_INPUT, f"{quoted(name)} {message}")
        if len(content) > (max_bytes := MAX_STUDY_BYTES if name == STUDY_FILE else MAX_FILE_BYTES):
            raise too_large(quoted(name), max_bytes)
    if len({unicodedata.normalize("NFC", name).casefold() for name in files}) < len(files):
        raise RefusedError(BAD_INPUT, "Two files have names that differ only in letter case. Rename one.")
    if len(files) > MAX_FILES + 1:
        raise RefusedError(413, f"A study may have at most {MAX_FILES} files. Remove some.")
    if sum(map(len, files.values())) > MAX_TOTAL_BYTES:
        raise too_large("The study with its files", MAX_TOTAL_BYTES)
    return files


async def read_body(request: Request, what: str, max_bytes: int) -> bytes:
    """Read a request's body. Raise a 413 error that names it as `what` once it is over `max_bytes`."""
    content = bytearray()
    async for chunk in request.stream():
        content += chunk
        if len(content) > max_bytes:
            raise too_large(what, max_bytes)
    return bytes(content)


async def posted_files(request: Request) -> Files:
    """Return the files of a posted study, by name.

    A plain body is the study file. In a multipart form, the part named `study` is the study file, and every other file
    keeps its own name.
    """
    if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        return {STUDY_FILE: await read_body(request, "The study", MAX_STUDY_BYTES)}
    files: dict[str, bytes] = {}
    async with request.form(max_files=MAX_FILES + 1, max_fields=10, max_part_size=MAX_STUDY_BYTES) as form:
        for field, part in form.multi_items():
            name = STUDY_FILE if field == "study" else (part.filename or "") if isinstance(part, UploadFile) else None
            if name is None or name in files:
                raise RefusedError(BAD_INPUT, f"The part {quoted(name or field)} is not a file, or is given twice.")
            files[name] = await part.read() if isinstance(part, UploadFile) else part.encode()
    if STUDY_FILE not in files:
        raise RefusedError(BAD_INPUT, 'The form has no part named "study". Add it, as in: curl -F study=@line.yaml')
    return checked(files)


def attachment(name: str, content: bytes, kind: str = "application/octet-stream") -> Response:
    """Return a response that a browser saves as a file. `kind` is the media type."""
    disposition = f"attachment; filename*=UTF-8''{quote(name, safe='')}"
    return Response(content, media_type=kind, headers={"Content-Disposition": disposition})


def download(files: Files) -> Response:
    """Return the study file as an attachment, or a zip archive if the study has other files too."""
    if len(files) == 1:
        return attachment(STUDY_FILE, files[STUDY_FILE], "application/yaml")
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return attachment("study.zip", packed.getvalue(), "application/zip")
