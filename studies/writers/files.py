"""Writing output files: all of them or none, and never over an input."""

import contextlib
import os
import secrets
from collections.abc import Iterable, Mapping
from pathlib import Path

from studies.errors import Fault, StudyError


def check_targets(targets: Iterable[Path], inputs: Iterable[Path]) -> None:
    """Raise StudyError if any target file cannot be written, or is one of the `inputs`."""
    sources = [path for path in inputs if path.exists()]
    faults: dict[Fault, None] = {}
    for target in targets:
        try:
            folder = next(parent for parent in target.absolute().parents if parent.exists())
            if target.exists() and any(target.samefile(source) for source in sources):
                fault = Fault("is an input of this study, and would be overwritten. Use another path.", str(target))
            elif target.is_dir():
                fault = Fault("is a folder, but a file is needed here. Move it, or use another path.", str(target))
            elif not folder.is_dir():
                fault = Fault("is a file, but a folder is needed here. Use another path.", str(folder))
            elif not os.access(folder, os.W_OK):
                fault = Fault("is not writable. Use another path.", str(folder))
            else:
                continue
        except OSError as error:
            fault = Fault(f"is not writable: {error.strerror}. Use another path.", str(target.parent))
        faults[fault] = None
    if faults:
        raise StudyError(*faults)


def write_files(contents: Mapping[Path, bytes], inputs: Iterable[Path] = ()) -> None:
    """Write every file. If one fails, all are left as they were, so that old and new outputs never mix."""
    check_targets(contents, inputs)
    tag = secrets.token_hex(4)
    drafts = {path: path.with_name(f".{path.name}.{tag}.new") for path in contents}
    placed: dict[Path, Path | None] = {}  # for each file in place, the backup of the file that it replaced
    try:
        for path, draft in drafts.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with draft.open("xb") as file:
                file.write(contents[path])
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            placed[path] = path.replace(draft.with_suffix(".old")) if path.exists() else None
            draft.replace(path)
    except BaseException:
        for path, old in placed.items():
            if old:
                old.replace(path)
            else:
                path.unlink(missing_ok=True)
        raise
    finally:
        for draft in drafts.values():
            with contextlib.suppress(OSError):
                draft.unlink()
    for old in filter(None, placed.values()):
        old.unlink()
