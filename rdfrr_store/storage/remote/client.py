"""One SELECT over HTTP: all of its answer as the endpoint sent it, or an error.

Results are asked for as JSON, because a JSON document that is cut off does not parse. That is how
Neptune and QLever fail once they have begun to answer: with status 200, and a message at the end.
"""

import json
import os
import random
import re
import time
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from importlib.metadata import version
from itertools import count
from typing import Any
from urllib.parse import parse_qs, unquote, urlsplit

import httpx
import pyoxigraph as ox

from rdfrr_store.errors import OptionError, RemoteError
from rdfrr_store.limits import meter
from rdfrr_store.logic.terms import Term, blank, iri, literal
from rdfrr_store.logic.vocabulary import XSD
from rdfrr_store.storage.remote.literals import well_formed
from rdfrr_store.storage.remote.settings import Remote, checked_contact
from rdfrr_store.syntax.text import printable

Row = dict[str, Term]

_ACCEPT = "application/sparql-results+json, application/sparql-results+xml;q=0.5"
_MAY_PASS = (408, 429, 500, 502, 503, 504)
_FIRST_WAIT = 0.25
_NAP = 0.05
_LOOPBACK = ("localhost", "127.0.0.1", "::1")


class _Setback(Exception):
    """A failure that may pass."""

    def __init__(self, reason: str, wait: float = 0) -> None:
        super().__init__(reason)
        self.wait = wait


class Client:
    def __init__(self, remote: Remote) -> None:
        self.remote = remote
        self.rounded = frozenset[str]()
        """The variables that have had a value that may be rounded."""
        parts = urlsplit(remote.url)
        given = parse_qs(parts.query)
        self.has_named_graphs = remote.named_graphs and (
            "named-graph-uri" in given or "default-graph-uri" not in given
        )
        """By the protocol a dataset in the URL is the whole dataset. Virtuoso wavers."""
        self.listed_graphs = set(map(iri, given.get("named-graph-uri", ())))
        in_url = (
            (unquote(parts.username), unquote(parts.password or "")) if parts.username else None
        )
        self._auth = remote.auth or in_url
        self._digest: httpx.DigestAuth | None = None
        self._url = remote.name + f"?{parts.query}" * bool(parts.query)
        self.reconnect()

    def reconnect(self) -> None:
        """Use no earlier connection. On one that two processes share, either gets any answer."""
        try:
            self._http = httpx.Client(
                auth=self._auth,
                headers={"Accept": _ACCEPT, "User-Agent": _user_agent(self.remote)},
                trust_env=urlsplit(self.remote.url).hostname not in _LOOPBACK,
            )
        except TypeError:
            raise OptionError("auth is a user and a password, or an httpx.Auth") from None
        except (ValueError, ImportError, OSError, httpx.InvalidURL) as error:
            raise _bad_environment(error) from None
        self._http.headers.update(self.remote.headers)

    def close(self) -> None:
        self._http.close()

    def error(self, reason: str, kind: type[RemoteError] = RemoteError) -> RemoteError:
        return kind(f"the endpoint {self.remote.name} {reason}")

    def select(self, query: str) -> list[Row]:
        for attempt in count():
            try:
                return _rows(*self._content(query))
            except _Setback as setback:
                meter().check_time()
                wait = max(setback.wait, _FIRST_WAIT * 2**attempt * random.uniform(0.75, 1))
                if attempt >= self.remote.retries:
                    raise self.error(f"{setback} (attempts: {attempt + 1})") from None
                if setback.wait > self.remote.timeout:
                    raise self.error(f"{setback}, and asks for {wait:.0f} s of patience") from None
                _sleep(wait)
        raise AssertionError

    def _content(self, query: str) -> tuple[bytes, str]:
        """With its media type."""
        gauge, auth = meter(), self._digest or self._auth
        patience = min(self.remote.timeout or gauge.time_left(), gauge.time_left(), 1e6)
        try:
            with self._http.stream(
                "POST", self._url, data={"query": query}, auth=auth, timeout=max(patience, _NAP)
            ) as response:
                chunks = []
                for chunk in response.iter_bytes():
                    gauge.check_time()
                    chunks.append(chunk)
        except httpx.TimeoutException:
            gauge.check_time()
            raise self.error(
                f"was silent for {patience:g} s; for more, use Remote(timeout=) or --remote-timeout"
            ) from None
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise _Setback(f"did not answer: {error}") from None
        if response.status_code == 401 and auth is self._auth and isinstance(auth, tuple):
            self._digest = httpx.DigestAuth(*auth)  # Virtuoso does not say that it wants it
            return self._content(query)
        if response.status_code == 401:
            self._digest = None
        self._check(response, b"" if response.status_code == 200 else b"".join(chunks))
        return b"".join(chunks), response.headers.get("Content-Type", "")

    def _check(self, response: httpx.Response, body: bytes) -> None:
        status, headers = response.status_code, response.headers
        if status == 206 or "X-SQL-State" in headers:  # Virtuoso's "anytime" answers
            raise _Setback("ran out of time, and sent only part of an answer")
        said = printable(" ".join(body[:10_000].decode(errors="replace").split())[:300])
        if status == 401:
            raise self.error("refused the request (401): check the credentials")
        if status == 403:
            raise self.error(f"refused the request (403): {said or 'check the credentials'}")
        if status == 429 and (reason := _qlevers_exception(body)):
            raise self.error(f"reached its time limit (429): {printable(reason[:300])}")
        if response.is_redirect:
            raise self.error(f"has moved: use {printable(headers.get('Location', 'its new URL'))}")
        if status != 200:
            if status in _MAY_PASS:
                raise _Setback(
                    f"answered {status}: {said}", _seconds(headers.get("Retry-After", ""))
                )
            raise self.error(f"answered {status}: {said}")
        if not re.search("json|xml", kind := headers.get("Content-Type", "json")):
            raise self.error(f"answered with {printable(kind)}, and not with SPARQL results")


def _user_agent(remote: Remote) -> str:
    """In the form that Wikimedia's policy asks for."""
    contact = remote.contact or checked_contact(os.environ.get("RDFRR_CONTACT"))
    product = f"rdfrr-store/{version('rdfrr-store')}"
    return f"{product}{f' ({contact})' if contact else ''} httpx/{httpx.__version__}"


def _bad_environment(error: Exception) -> OptionError:
    """Only names are shown, since the URL of a proxy may hold a password."""
    setting = "SSL_CERT_" if isinstance(error, OSError) else "_PROXY"
    names = " or ".join(f"${name}" for name in sorted(os.environ) if setting in name.upper())
    if isinstance(error, OSError):
        return OptionError(f"the certificates in {names or 'the system'} cannot be read: {error}")
    return OptionError(
        f"the proxy setting in {names or 'the system'} cannot be used: a proxy is an http: or "
        "https: URL, or socks5: with httpx[socks] installed, and NO_PROXY lists host names"
    )


def _qlevers_exception(body: bytes) -> str | None:
    """QLever gives status 429 to a query that took too long, and would again."""
    try:
        report = json.loads(body)
        return str(report["exception"]) if report["status"] == "ERROR" else None
    except (ValueError, LookupError, TypeError, RecursionError):
        return None


def _rows(content: bytes, media_type: str) -> list[Row]:
    try:
        if "xml" in media_type:
            parsed = ox.parse_query_results(content, ox.QueryResultsFormat.XML)
            content = parsed.serialize(format=ox.QueryResultsFormat.JSON) or b""
        rows = json.loads(content, strict=False)["results"]["bindings"]
        return [{name: _term(cell) for name, cell in row.items()} for row in rows]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, SyntaxError):
        raise _Setback("sent an answer that is cut short, or is not SPARQL results") from None


def _term(cell: dict[str, Any]) -> Term:
    kind, value = cell["type"], cell["value"]
    if kind in ("uri", "bnode"):
        return iri(value) if kind == "uri" else blank(value)
    if kind not in ("literal", "typed-literal"):
        raise RemoteError(
            "the endpoint holds an RDF 1.2 triple term, which rdflib cannot represent"
        )
    datatype = iri(cell["datatype"]) if cell.get("datatype") else None
    text = well_formed(value, datatype)
    return literal(text, None if datatype == XSD.string else datatype, cell.get("xml:lang"))


def _seconds(retry_after: str) -> float:
    if retry_after.strip().isdecimal():
        return float(retry_after)
    try:
        return (parsedate_to_datetime(retry_after) - datetime.now(UTC)).total_seconds()
    except (ValueError, TypeError):
        return 0


def _sleep(seconds: float) -> None:
    end = time.monotonic() + seconds
    while (left := end - time.monotonic()) > 0:
        time.sleep(min(left, _NAP))
        meter().check_time()
