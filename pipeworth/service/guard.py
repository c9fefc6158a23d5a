"""Checks on every request (Host, Origin, token and size), and security headers on every response."""

import hashlib
import hmac
import ipaddress
import re
import socket

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from pipeworth.service.refusals import RefusedError, error_body
from pipeworth.service.settings import MAX_TOTAL_BYTES, Settings, is_loopback
from studies.errors import quoted

COOKIE = "pipeworth"
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::\d{1,5})?", re.ASCII)
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-cache",
}


def cookie_for(token: str) -> str:
    """Return the cookie value that a browser stores in place of the token: an HMAC keyed by the token."""
    return hmac.new(token.encode(), b"browser", hashlib.sha256).hexdigest()


def too_large(what: str, max_bytes: int) -> RefusedError:
    """Return the 413 error for something larger than `max_bytes`."""
    limit = f"{max_bytes // 1_000_000} MB"
    return RefusedError(413, f"{what} is over this server's limit of {limit}. Use the command line for larger inputs.")


class Guard:
    """ASGI middleware that refuses a request which fails a check, and adds the security headers."""

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app, self._token, self._public = app, settings.token, not is_loopback(settings.host)
        own = (settings.host, socket.gethostname()) if self._public else ()
        self._names = {name.lower() for name in (*settings.names, *own)}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send) if scope["type"] == "lifespan" else None
        size = 0

        async def receive_within_limit() -> Message:
            """Receive the next part of the body. Raise a 413 error once the total is over the limit."""
            nonlocal size
            message = await receive()
            if (size := size + len(message.get("body", b""))) > MAX_TOTAL_BYTES:
                raise too_large("The request", MAX_TOTAL_BYTES)
            return message

        async def send_with_headers(message: Message) -> None:
            """Send part of the response, with the security headers added."""
            if message["type"] == "http.response.start":
                for name, value in _HEADERS.items():
                    MutableHeaders(scope=message).setdefault(name, value)
            await send(message)

        if refusal := self._refusal(Request(scope)):
            headers = {"WWW-Authenticate": "Bearer"} if refusal.status == 401 else None
            return await JSONResponse(error_body(refusal), refusal.status, headers)(scope, receive, send_with_headers)
        return await self._app(scope, receive_within_limit, send_with_headers)

    def _refusal(self, request: Request) -> RefusedError | None:
        """Return the error for the first check that the request's headers fail, or None if all pass."""
        host, origin = request.headers.get("host", "").lower(), request.headers.get("origin")
        if not self._is_own_host(host):
            return RefusedError(400, f"Unknown host name {quoted(host)}. Start the server with --allow-host NAME.")
        if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
            return RefusedError(403, f"A page from {quoted(origin)} may not use this server.")
        is_page = re.fullmatch(r"/|/page/[\w.-]+", request.scope["path"])  # the sign-in form needs no token
        if self._token and not is_page and not self._is_authorised(request, self._token):
            return RefusedError(401, "This server needs an access token. Send it as: Authorization: Bearer TOKEN")
        length = request.headers.get("content-length", "")
        is_too_large = length.isdecimal() and int(length) > MAX_TOTAL_BYTES
        return too_large("The request", MAX_TOTAL_BYTES) if is_too_large else None

    def _is_own_host(self, host: str) -> bool:
        """Return whether the Host header names this server. This check prevents DNS rebinding.

        Another site can point its own name at this server, but it cannot own an IP address. So a server that is not on
        loopback accepts any IP address.
        """
        name = (found[1] or found[2]) if (found := _HOST.fullmatch(host)) else ""
        if is_loopback(name) or name in self._names:
            return True
        try:
            return bool(ipaddress.ip_address(name)) and self._public
        except ValueError:
            return False

    def _is_authorised(self, request: Request, token: str) -> bool:
        """Return whether the request carries the bearer token or the session cookie."""
        scheme, _, given = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            given, token = request.cookies.get(COOKIE, ""), cookie_for(token)
        return hmac.compare_digest(given.strip().encode(), token.encode())
