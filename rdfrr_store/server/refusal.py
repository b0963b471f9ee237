"""Each way in which a request can fail, as a status and a message."""

import logging
from collections.abc import Mapping

from starlette.responses import Response

from rdfrr_store.errors import (
    InconsistencyError,
    LimitExceeded,
    RdfrrError,
    RemoteError,
    RuleError,
    StorageError,
    Unwritable,
)
from rdfrr_store.sparql.allow_list import Refused

_STATUSES: tuple[tuple[type[Exception], int], ...] = (
    (Refused, 403),
    (Unwritable, 406),
    (InconsistencyError, 409),
    (LimitExceeded, 422),
    (RuleError, 422),
    (RemoteError, 502),
    (StorageError, 500),
    (RdfrrError, 400),
)


class Refusal(Exception):
    def __init__(self, status: int, message: str, headers: Mapping[str, str] | None = None) -> None:
        super().__init__(message)
        self.status = status
        self.headers = headers

    def response(self) -> Response:
        content = f"{self}\n".encode(errors="backslashreplace")
        return Response(content, self.status, self.headers, "text/plain")


def refusal_for(error: Exception) -> Refusal:
    """Always a new one: a traceback may hold an Oxigraph iterator, which cannot change threads."""
    if isinstance(error, Refusal):
        return Refusal(error.status, str(error), error.headers)
    if isinstance(error, MemoryError):
        return Refusal(503, "the server ran out of memory")
    for kind, status in _STATUSES:
        if isinstance(error, kind):
            return Refusal(status, str(error))
    logging.getLogger(__name__).error("a request failed", exc_info=error)
    return Refusal(500, "the server failed; its log has the details")
