"""The routes, and what happens around every request."""

import asyncio
from collections.abc import Callable, Coroutine
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import PurePath
from typing import Any

from starlette.applications import Starlette
from starlette.middleware import Middleware
from starlette.middleware.cors import CORSMiddleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route

from rdfrr_store.server.call import Call, Served
from rdfrr_store.server.guard import Guard
from rdfrr_store.server.page.requests import page_request
from rdfrr_store.server.parameters import read_parameters
from rdfrr_store.server.policy import Policy
from rdfrr_store.server.protocol import sparql
from rdfrr_store.server.refusal import refusal_for
from rdfrr_store.server.workers import Workers

Handler = Callable[[Call], Coroutine[Any, Any, Response]]

_MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_NOBODY_IS_LISTENING = 499


def application(served: Served, policy: Policy, workers: Workers) -> Starlette:
    def route(path: str, handler: Handler, methods: list[str]) -> Route:
        async def respond(request: Request) -> Response:
            try:
                parameters = await read_parameters(request, policy)
                return await _attended(handler, Call(request, parameters, served, policy, workers))
            except ClientDisconnect:
                return Response(status_code=_NOBODY_IS_LISTENING)
            except Exception as error:
                return refusal_for(error).response()

        return Route(path, respond, methods=methods)

    routes = [
        route("/sparql", sparql, ["GET", "POST"]),
        route("/page/{name}", page_request, ["POST"]),
        *map(_file, filter(_media_type, (files(__package__) / "static").iterdir())),
    ]
    cors = Middleware(
        CORSMiddleware,
        allow_origins=sorted(policy.origins),
        allow_methods=["GET", "POST"],
        allow_headers=["*"],
        expose_headers=["RDFRR-Incomplete"],
    )
    middleware = [Middleware(Guard, policy=policy), *[cors] * bool(policy.origins)]
    return Starlette(routes=routes, middleware=middleware)


async def _attended(handler: Handler, call: Call) -> Response:
    """Work stops when its client leaves. An update that is stopped is undone."""
    work, departure = asyncio.create_task(handler(call)), asyncio.create_task(_left(call.request))
    try:
        await asyncio.wait((work, departure), return_when=asyncio.FIRST_COMPLETED)
        if not work.done():
            raise ClientDisconnect
        return work.result()
    finally:
        call.job.is_abandoned = True
        work.cancel()
        departure.cancel()


async def _left(request: Request) -> None:
    while (await request.receive())["type"] != "http.disconnect":
        pass


def _media_type(file: Traversable) -> str | None:
    return _MEDIA_TYPES.get(PurePath(file.name).suffix)


def _file(file: Traversable) -> Route:
    content, media_type = file.read_bytes(), _media_type(file)

    async def respond(request: Request) -> Response:
        return Response(content, media_type=media_type)

    return Route("/" if file.name == "index.html" else f"/{file.name}", respond)
