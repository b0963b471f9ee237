"""Who may ask. A browser is on the loopback interface too, and does what any page tells it to."""

from base64 import b64decode
from dataclasses import dataclass
from hmac import compare_digest
from ipaddress import ip_address
from urllib.parse import urlsplit

from starlette.requests import Request
from starlette.types import ASGIApp, Receive, Scope, Send

from rdfrr_store.server.policy import Policy
from rdfrr_store.server.refusal import Refusal

RESPONSE_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
        "img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
        "require-trusted-types-for 'script'"
    ),
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


@dataclass(frozen=True)
class Guard:
    """Middleware that turns away what a foreign page sends."""

    app: ASGIApp
    policy: Policy

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            _check_host(Request(scope), self.policy)
            _check_origin(Request(scope), self.policy)
        except Refusal as refusal:
            await refusal.response()(scope, receive, send)
        else:
            await self.app(scope, receive, send)


def check_may_write(request: Request, policy: Policy) -> None:
    if policy.token is None:
        raise Refusal(403, "this server is read-only; `rdfrr serve --writable` takes updates")
    if not compare_digest(_presented_token(request), policy.token.encode()):
        # Challenged for Basic, a browser would remember the token and send it unasked. Other
        # clients send no password until they are, and some read only the first challenge.
        is_browser = "origin" in request.headers or "sec-fetch-site" in request.headers
        schemes = ("Bearer",) if is_browser else ("Basic", "Bearer")
        raise Refusal(
            401,
            "an update needs the server's token: send `Authorization: Bearer TOKEN`, "
            "or give it as the password of Basic authentication",
            {"WWW-Authenticate": ", ".join(f'{each} realm="rdfrr"' for each in schemes)},
        )


def _presented_token(request: Request) -> bytes:
    scheme, _, credentials = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        return credentials.strip().encode("latin-1")
    try:
        return b64decode(credentials).partition(b":")[2] if scheme.lower() == "basic" else b""
    except ValueError:
        return b""


def _check_host(request: Request, policy: Policy) -> None:
    """A foreign site can point its own name at this server, but it cannot own an address."""
    host = request.headers.get("host", "")
    try:
        name = urlsplit(f"//{host}").hostname or ""
        if name not in ("localhost", *policy.host_names):
            ip_address(name)
    except ValueError:
        raise Refusal(
            403, f"this server does not answer to the name {host!r}; --host-name adds a name"
        ) from None


def _check_origin(request: Request, policy: Policy) -> None:
    """A link may lead to the page. That only reads, and its opener gets no hold on it."""
    if request.method == "GET" and request.scope["path"] == "/":
        return
    host, origin = request.headers["host"].lower(), request.headers.get("origin")
    if origin and request.scope["path"] == "/sparql" and policy.origins & {origin, "*"}:
        return
    is_own = origin is None or origin.lower() in (f"http://{host}", f"https://{host}")
    if not is_own or request.headers.get("sec-fetch-site", "none") not in ("none", "same-origin"):
        raise Refusal(
            403,
            "this server does not answer requests that another web page makes; "
            "--cors ORIGIN opens /sparql to one",
        )
