"""The server's settings and its fixed limits."""

import ipaddress
from dataclasses import dataclass
from pathlib import Path

MAX_STUDY_BYTES = 10_000_000
MAX_FILE_BYTES = 25_000_000
MAX_TOTAL_BYTES = 100_000_000  # for a study together with its files
MAX_FILES = 250
CHECK_SECONDS = 60.0  # time limit for reading or editing a study
MAX_WAITING_CHECKS = 64  # maximum number of requests that wait for the study checker
MIN_TOKEN_LENGTH = 12  # characters
TOKEN_VARIABLE = "PIPEWORTH_TOKEN"


@dataclass(frozen=True)
class Settings:
    """The options of `pipeworth serve`."""

    data: Path  # the data folder
    host: str
    port: int
    token: str | None
    names: tuple[str, ...]  # extra host names that the server answers to
    workers: int
    queue: int  # maximum number of waiting runs
    deadline: float  # seconds for one job
    megabytes: int  # memory limit of each worker
    scheduler: str | None  # the address of a Dask cluster, for sweeps


def is_loopback(host: str) -> bool:
    """Return whether a host is "localhost" or a loopback address."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
