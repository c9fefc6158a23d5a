"""The `serve` command."""

import contextlib
import signal
import socket
from typing import Any

import uvicorn
from filelock import FileLock, Timeout

from pipeworth.service.app import application
from pipeworth.service.database import Database
from pipeworth.service.settings import MIN_TOKEN_LENGTH, TOKEN_VARIABLE, Settings, is_loopback
from studies.errors import Fault, StudyError, quoted

DATABASE = "pipeworth.sqlite"


def serve(settings: Settings) -> None:
    """Lock the data folder, open the database and run the server until Ctrl-C or SIGTERM."""
    _require_token(settings)
    with contextlib.ExitStack() as stack:
        listener = stack.enter_context(_listen(settings))
        try:
            settings.data.mkdir(mode=0o700, parents=True, exist_ok=True)
            stack.enter_context(FileLock(settings.data / "lock", timeout=2))
        except Timeout:
            message = "is in use by another server. Stop that server, or use another folder."
            raise StudyError(Fault(message, "--data")) from None
        except OSError as error:
            raise StudyError(
                Fault(f"cannot be used as the data folder: {error.strerror}.", str(settings.data))
            ) from None
        database = stack.enter_context(contextlib.closing(Database(settings.data / DATABASE)))
        host = socket.gethostname() if settings.host in ("0.0.0.0", "::") else settings.host
        address = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
        print(f"Open {address} in a browser. Studies are saved in {settings.data}. Press Ctrl-C to stop.", flush=True)
        options: dict[str, Any] = {"log_level": "warning", "proxy_headers": False, "server_header": False}
        # Exit cleanly on SIGTERM, so that the database is closed and its log is merged into one file.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with contextlib.suppress(KeyboardInterrupt):
            config = uvicorn.Config(application(settings, database), ws="none", timeout_graceful_shutdown=3, **options)
            uvicorn.Server(config).run([listener])


def _require_token(settings: Settings) -> None:
    """Raise StudyError if other machines could connect without a token, or if the token is not valid."""
    token = settings.token
    if not token and (not is_loopback(settings.host) or not all(map(is_loopback, settings.names))):
        flag, name = ("--allow-host", settings.names[-1]) if is_loopback(settings.host) else ("--host", settings.host)
        message = f"{quoted(name)} allows remote access, so it needs a token. Set {TOKEN_VARIABLE}, or give --token."
        raise StudyError(Fault(message, flag))
    if token and not (len(token) >= MIN_TOKEN_LENGTH and token.isascii() and token.isprintable() and " " not in token):
        message = f"needs at least {MIN_TOKEN_LENGTH} ASCII letters, digits or symbols, with no spaces."
        raise StudyError(Fault(message, "--token"))


def _listen(settings: Settings) -> socket.socket:
    """Return a socket that listens on the host and port. Raise StudyError if that is not possible."""
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        listener = socket.create_server((settings.host, settings.port), family=family, backlog=512)
    except OSError as error:
        message = f"Cannot listen on {settings.host}:{settings.port}: {str(error.strerror).partition(' (')[0]}."
        raise StudyError(Fault(f"{message} Give another --port.")) from None
    # without this, the end of a small response waits 40 ms
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
