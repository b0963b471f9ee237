"""The socket, and the server's life from the first request to a signal."""

import os
import socket
import sys
from collections.abc import Callable
from types import FrameType

import uvicorn

from rdfrr_store.errors import OptionError
from rdfrr_store.server.app import application
from rdfrr_store.server.call import Served
from rdfrr_store.server.guard import RESPONSE_HEADERS
from rdfrr_store.server.policy import Policy
from rdfrr_store.server.workers import Workers

_SECONDS_TO_FINISH = 10
_ROOM_FOR_HEADERS = 1 << 20
# A short query gives up the interpreter many times, and waits this long for each slow one.
_SWITCH_INTERVAL = 0.0005


def listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        (*_, address), *_ = socket.getaddrinfo(host, port, family, socket.SOCK_STREAM)
        listener = socket.create_server(address, family=family, backlog=1_024)
    except (OSError, UnicodeError) as error:
        number = getattr(error, "errno", None) or 0
        reason = os.strerror(number) if number > 0 else "there is no such host"
        raise OptionError(
            f"cannot listen on {host}, port {port}: {reason}; choose another --host or --port "
            "(--port 0 takes any that is free)"
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # connections inherit it
    return listener


def url_of(listener: socket.socket) -> str:
    address, port, *_ = listener.getsockname()
    address = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(address, address)
    return f"http://{f'[{address}]' if ':' in address else address}:{port}/"


def run(listener: socket.socket, served: Served, policy: Policy, ready: Callable[[], None]) -> None:
    """Until SIGINT or SIGTERM. When it returns, no thread is using the store."""
    workers = Workers(policy.workers)
    config = uvicorn.Config(
        application(served, policy, workers),
        http="h11",
        ws="none",
        lifespan="off",
        log_level="warning",
        server_header=False,
        headers=list(RESPONSE_HEADERS.items()),
        h11_max_incomplete_event_size=policy.request_bytes + _ROOM_FOR_HEADERS,
        timeout_graceful_shutdown=_SECONDS_TO_FINISH,
    )
    sys.setswitchinterval(_SWITCH_INTERVAL)
    try:
        _Server(config, workers, ready).run([listener])
    finally:
        workers.join()


class _Server(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, workers: Workers, ready: Callable[[], None]) -> None:
        super().__init__(config)
        self._workers, self._ready = workers, ready

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        self._ready()

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._workers.interrupt()
        await super().shutdown(sockets)

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        """uvicorn would raise the signal again, and so end the process before the store closes."""
        self.force_exit, self.should_exit = self.should_exit, True
