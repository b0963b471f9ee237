"""What the operator of a server allows."""

from dataclasses import dataclass, field


@dataclass(frozen=True, kw_only=True)
class Policy:
    """
    Attributes:
        token: What an update has to present. Without one the server is read-only.
        host_names: What clients may call the server, besides `localhost` and its addresses.
        origins: Web pages that may use the endpoint. `*` is any.
        timeout: Seconds for a request, waiting and writing the result included.
        workers: Requests that are worked on at once.
    """

    token: str | None = field(repr=False)
    host_names: frozenset[str]
    origins: frozenset[str]
    timeout: float
    workers: int
    request_bytes: int
    response_bytes: int
