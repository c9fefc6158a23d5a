"""End a helper process when the process that started it ends, on every operating system."""

import contextlib
import os
import threading
import time

import psutil

_POLL = 0.2  # seconds


def end_with_parent(parent: int) -> None:
    """Start a thread that kills this process and its children once the process with this ID has ended.

    The parent gives its own ID, because on Windows a launcher may stand between the two. The thread polls: on Windows,
    one that blocks on a pipe such as standard input can deadlock the import of numpy.
    """

    def watch() -> None:
        with contextlib.suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and not (os.name == "posix" and process.status() == psutil.STATUS_ZOMBIE):
                time.sleep(_POLL)
        for child in psutil.Process().children(recursive=True):
            with contextlib.suppress(psutil.Error):
                child.kill()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
