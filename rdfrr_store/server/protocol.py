"""The SPARQL 1.1 Protocol."""

from collections.abc import Sequence
from functools import partial
from string import punctuation
from typing import Any, cast
from urllib.parse import quote

from starlette.responses import Response

from rdfrr_store.server.call import Call
from rdfrr_store.server.description import description
from rdfrr_store.server.guard import check_may_write
from rdfrr_store.server.negotiation import GRAPHS, ROWS, Format, Offers, negotiate
from rdfrr_store.server.notices import writing
from rdfrr_store.server.refusal import Refusal
from rdfrr_store.sparql.result_formats import serialized
from rdfrr_store.sparql.results import Answer
from rdfrr_store.syntax.sparql.algebra import Update

_PLAIN_IN_A_HEADER = " " + punctuation.replace("%", "")
# Proxies refuse a response whose headers fill more than a few kilobytes.
_HEADER_LENGTH = 1_500


async def sparql(call: Call) -> Response:
    is_post = call.request.method == "POST"
    if "update" in call.parameters:
        if not is_post:
            raise Refusal(405, "an update has to be sent by POST", {"Allow": "POST"})
        check_may_write(call.request, call.policy)
        update = await call.workers.read(call.job, call.update)
        return await call.workers.write(call.job, partial(_carry_out, update, call))
    respond = query_response if is_post or "query" in call.parameters else _describe
    return await call.workers.read(call.job, partial(respond, call))


def query_response(call: Call) -> Response:
    query = call.query()
    format = _format(call, ROWS if query.form in ("SELECT", "ASK") else GRAPHS)
    return _response(call.answer(query), format, call)


def _describe(call: Call) -> Response:
    return _response(description(call), _format(call, GRAPHS), call)


def _carry_out(update: Update, call: Call) -> Response:
    with writing():
        call.served.graph.update(cast(Any, update), **call.options)
    call.served.store.commit()
    call.served.runs.note_update()
    call.served.version.number += 1
    return Response(status_code=204)


def _format(call: Call, offers: Offers) -> Format:
    accept = ",".join(call.request.headers.getlist("accept"))
    return negotiate(offers, call.parameters.getlist("format"), accept)


def _response(answer: Answer, format: Format, call: Call) -> Response:
    headers = {"Vary": "Accept"}
    if answer.incomplete:
        headers["RDFRR-Incomplete"] = _in_one_line(answer.incomplete)
    content = call.gathered(serialized(answer, format.name))
    return Response(content, headers=headers, media_type=format.media_type)


def _in_one_line(reasons: Sequence[str]) -> str:
    line = quote("; ".join(reasons), _PLAIN_IN_A_HEADER, errors="backslashreplace").strip()
    return line if len(line) <= _HEADER_LENGTH else f"{line[:_HEADER_LENGTH]}..."
