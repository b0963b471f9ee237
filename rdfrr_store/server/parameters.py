"""The parameters of a request: from its URL, from a form, or a query or update as the body."""

import asyncio
from difflib import get_close_matches
from email.message import Message
from urllib.parse import parse_qsl

from starlette.datastructures import ImmutableMultiDict
from starlette.requests import Request

from rdfrr_store.logic.terms import Term, iri, is_absolute_iri
from rdfrr_store.server.policy import Policy
from rdfrr_store.server.refusal import Refusal
from rdfrr_store.syntax.sparql.algebra import Dataset

QUERY_DATASET = ("default-graph-uri", "named-graph-uri")
UPDATE_DATASET = ("using-graph-uri", "using-named-graph-uri")

_CHANGING_THE_ANSWER = ("entailment", "rules", "axiomatic", *QUERY_DATASET, *UPDATE_DATASET)
_FORM = "application/x-www-form-urlencoded"
_DIRECT = {"application/sparql-query": "query", "application/sparql-update": "update"}
_MOST_PARAMETERS = 10_000
_DECODED_IN_PASSING = 1 << 14


class Parameters(ImmutableMultiDict[str, str]):
    def optional(self, name: str) -> str | None:
        values = self.getlist(name)
        if len(values) > 1:
            raise Refusal(400, f"the parameter {name} is given {len(values)} times")
        return values[0] if values else None

    def required(self, name: str) -> str:
        if (value := self.optional(name)) is None:
            raise Refusal(400, f"the parameter {name} is missing")
        return value

    def dataset(self, names: tuple[str, str]) -> Dataset | None:
        default, named = map(self._graphs, names)
        return Dataset(default, named) if default or named else None

    def _graphs(self, name: str) -> tuple[Term, ...]:
        given = list(filter(None, self.getlist(name)))  # forms send their empty fields
        for text in given:
            if not is_absolute_iri(text):
                raise Refusal(400, f"{name} takes an absolute IRI without brackets, not {text!r}")
        return tuple(map(iri, given))


async def read_parameters(request: Request, policy: Policy) -> Parameters:
    in_url = request.scope["query_string"]
    if len(in_url) > policy.request_bytes:
        raise _too_large(414, "URL", policy)
    body = await _body(request, policy) if request.method == "POST" else None
    parts = in_url, body, request.headers.get("content-type", "")
    if len(in_url) + len(body or b"") < _DECODED_IN_PASSING:
        return _decoded(*parts)
    return await asyncio.to_thread(_decoded, *parts)


async def _body(request: Request, policy: Policy) -> bytes:
    """One that is too large is still read to its end: most clients listen only after that."""
    size, chunks = 0, []
    announced = int(request.headers.get("content-length", 0))
    if announced > policy.request_bytes and "expect" in request.headers:
        raise _too_large(413, "body", policy)
    try:
        async with asyncio.timeout(policy.timeout):
            async for chunk in request.stream():
                size += len(chunk)
                if size <= policy.request_bytes:
                    chunks.append(chunk)
    except TimeoutError:
        if max(size, announced) <= policy.request_bytes:
            raise Refusal(408, f"the body did not arrive within {policy.timeout:g} s") from None
    if max(size, announced) > policy.request_bytes:
        raise _too_large(413, "body", policy)
    return b"".join(chunks)


def _too_large(status: int, part: str, policy: Policy) -> Refusal:
    limit = f"{policy.request_bytes:,} bytes; the server's --request-bytes raises it"
    return Refusal(status, f"the {part} of the request is past the limit of {limit}")


def _decoded(in_url: bytes, body: bytes | None, content_type: str) -> Parameters:
    try:
        pairs = _pairs(in_url) + ([] if body is None else _posted(body, content_type))
    except UnicodeDecodeError:
        raise Refusal(400, "the request is not in UTF-8") from None
    except ValueError:
        raise Refusal(400, f"the request has more than {_MOST_PARAMETERS:,} parameters") from None
    # Clients add parameters of their own, so only what looks like a slip is refused.
    for name in {name for name, _ in pairs}.difference(_CHANGING_THE_ANSWER):
        if name in ("min_trust", "within_source"):
            raise Refusal(400, f"{name} is set when the server starts, and not by a request")
        for meant in get_close_matches(name[:50].lower(), _CHANGING_THE_ANSWER, 1, 0.8):
            raise Refusal(400, f"unknown parameter {name!r}; did you mean {meant!r}?")
    return Parameters(pairs)


def _posted(body: bytes, content_type: str) -> list[tuple[str, str]]:
    header = Message()
    header["content-type"] = content_type
    media_type, charset = header.get_content_type(), header.get_content_charset("utf-8")
    if media_type != _FORM and media_type not in _DIRECT:
        choices = ", ".join((_FORM, *_DIRECT))
        raise Refusal(415, f"the Content-Type of a POST is one of {choices}; not {content_type!r}")
    # Some libraries label every form as Latin-1, though percent-encoding leaves it ASCII.
    if charset not in ("utf-8", "utf8") and not (media_type == _FORM and body.isascii()):
        raise Refusal(415, f"the body has to be in UTF-8, not {charset}")
    return (
        _pairs(body) if media_type == _FORM else [(_DIRECT[media_type], body.decode("utf-8-sig"))]
    )


def _pairs(encoded: bytes) -> list[tuple[str, str]]:
    return parse_qsl(
        encoded.decode(), keep_blank_values=True, errors="strict", max_num_fields=_MOST_PARAMETERS
    )
