"""The example studies that ship with the package. Each is a folder with study.yaml and the files that it names."""

from pathlib import Path

from studies.errors import Fault, StudyError, quoted, suggestion
from studies.writers.files import write_files

_FOLDER = Path(__file__).parent
STUDY_FILE = "study.yaml"


def example_names() -> list[str]:
    """Return the names of the examples, in alphabetical order."""
    return sorted(path.parent.name for path in _FOLDER.glob(f"*/{STUDY_FILE}"))


def example_path(name: str) -> Path:
    """Return the path of an example's study file. Raise StudyError for an unknown name."""
    if name not in example_names():
        raise StudyError(Fault(f"there is no example {quoted(name)}. {suggestion(name, example_names())}"))
    return _FOLDER / name / STUDY_FILE


def example_files(name: str) -> dict[str, bytes]:
    """Return the content of each file of an example, by file name."""
    return {path.name: path.read_bytes() for path in sorted(example_path(name).parent.iterdir())}


def copy_example(name: str, folder: Path) -> Path:
    """Copy an example into a folder, overwriting nothing, and return its study file."""
    contents = {folder / file_name: content for file_name, content in example_files(name).items()}
    if taken := [path for path in contents if path.exists()]:
        message = "already exists, and was left as it is. Name a new folder."
        raise StudyError(*(Fault(message, str(path)) for path in taken))
    write_files(contents)
    return folder / STUDY_FILE
