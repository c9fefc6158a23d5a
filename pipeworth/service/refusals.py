"""The error for a refused HTTP request, and the JSON body of an error response."""

from dataclasses import asdict
from typing import Any

from studies.errors import Fault, StudyError

BAD_INPUT, BUSY = 422, 429


class RefusedError(StudyError):
    """A StudyError with the HTTP status to answer with."""

    def __init__(self, status: int, *faults: Fault | str) -> None:
        super().__init__(*(Fault(fault) if isinstance(fault, str) else fault for fault in faults))
        self.status = status


def error_body(error: StudyError) -> dict[str, Any]:
    """Return an error as JSON data: `detail`, the text that the command line prints, and the list of `faults`."""
    return {"detail": str(error), "faults": [asdict(fault) for fault in error.faults]}
