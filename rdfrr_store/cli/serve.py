"""`rdfrr serve`."""

import os
import re
import secrets
import warnings
from contextlib import ExitStack
from ipaddress import ip_address
from math import isfinite

import click

from rdfrr_store import RdfrrWarning
from rdfrr_store.cli.help import command
from rdfrr_store.cli.options import Command, Knowledge, knowledge_options
from rdfrr_store.errors import OptionError
from rdfrr_store.extras import importing
from rdfrr_store.server.notices import routing_warnings, writing
from rdfrr_store.server.policy import Policy
from rdfrr_store.store.indexing import prepare_to_serve
from rdfrr_store.syntax.text import read_text

_SECONDS = 60.0
_TOKEN_VARIABLE = "RDFRR_TOKEN"


def _count(name: str, default: int, help: str) -> Command:
    return click.option(
        name, type=click.IntRange(1), metavar="N", default=default, show_default=True, help=help
    )


@command(
    "rdfrr serve -d pets.ttl -r love.n3",
    "rdfrr serve --store kb --port 8080 --writable",
)
@click.option(
    "--host",
    metavar="ADDRESS",
    default="127.0.0.1",
    show_default=True,
    help="Listen on this address. With 0.0.0.0, other machines can read the store.",
)
@click.option(
    "--port",
    type=click.IntRange(0, 65_535),
    default=8000,
    show_default=True,
    metavar="N",
    help="Listen on this port; 0 takes any free one.",
)
@click.option(
    "--host-name",
    metavar="NAME",
    multiple=True,
    help="Also answer to this host name, as behind a proxy. Repeatable.",
)
@click.option(
    "--cors",
    metavar="ORIGIN",
    multiple=True,
    help="Let web pages of this site, such as https://editor.example, use /sparql. Repeatable.",
)
@click.option(
    "--writable", is_flag=True, help="Accept SPARQL updates from clients that send the token."
)
@click.option(
    "--token",
    help=f"The secret for updates. By default ${_TOKEN_VARIABLE}, or else a new one is printed.",
)
@click.option("--token-file", metavar="FILE", help="Read the token from this file.")
@_count("--workers", 16, "Work on so many requests at once.")
@_count("--request-bytes", 10_000_000, "Refuse a request whose URL or body is larger.")
@_count("--response-bytes", 250_000_000, "Refuse a query whose result is larger.")
@knowledge_options
def serve(
    knowledge: Knowledge,
    host: str,
    port: int,
    host_name: tuple[str, ...],
    cors: tuple[str, ...],
    writable: bool,
    token: str | None,
    token_file: str | None,
    **limits: int,
) -> None:
    """Start a web page and a SPARQL endpoint.

    The page is at /, and the endpoint at /sparql. Here --timeout is 60 by default. Ctrl-C stops it.
    """
    with importing("server", "rdfrr serve"):
        from rdfrr_store.server.call import Served
        from rdfrr_store.server.listening import listen, run, url_of

    given = _given_token(writable, token, token_file)
    policy = Policy(
        token=(given or secrets.token_urlsafe(24)) if writable else None,
        host_names=frozenset(name.lower().partition(":")[0] for name in (host, *host_name)) - {""},
        origins=frozenset(map(_origin, cors)),
        timeout=knowledge.limits.timeout or _SECONDS,
        **limits,
    )
    if not isfinite(policy.timeout):
        raise OptionError("a server needs a finite --timeout")
    # Beside a store, files would go into a temporary copy of it, and the updates with them.
    opening = knowledge.for_writing if writable and knowledge.store else knowledge.for_reading
    with listen(host, port) as listener, routing_warnings() as lasting, ExitStack() as stack:
        with writing():
            store = stack.enter_context(opening())
        prepare_to_serve(store._knowledge)
        knowledge.warn_if_all_is_named(store, "")
        if writable and not knowledge.store:
            _warn("without --store, updates last only until the server stops")
        if not ip_address(listener.getsockname()[0]).is_loopback:
            _warn("whoever can reach this machine can read everything, and nothing is encrypted")
        if writable and not given:
            click.echo(f"The token for updates: {policy.token}", err=True)
        served = Served(
            store=store,
            graph=knowledge.active_graph(store),
            is_graph_chosen=bool(knowledge.graph or knowledge.union),
            entailment=knowledge.entailment,
            options=knowledge.options,
            warnings=lasting,
        )
        url = url_of(listener)
        run(listener, served, policy, lambda: click.echo(f"Page: {url}\nEndpoint: {url}sparql"))


def _origin(text: str) -> str:
    """As a browser writes it."""
    origin = text.lower().removesuffix("/")
    if not re.fullmatch(r"\*|https?://([a-z0-9._-]+|\[[0-9a-f:]+\])(:[0-9]+)?", origin):
        raise OptionError(
            f"--cors takes an origin without a path, such as https://editor.example, not {text!r}"
        )
    return origin.removesuffix(":443" if origin.startswith("https:") else ":80")


def _given_token(writable: bool, token: str | None, file: str | None) -> str | None:
    if token is not None and file is not None:
        raise click.UsageError("give --token or --token-file, not both")
    if not writable:
        if token is not None or file is not None:
            raise click.UsageError("a token is for updates: give --writable too")
        return None
    if file is not None:
        token = read_text(file).strip()
    if token is None:
        token = os.environ.get(_TOKEN_VARIABLE) or None
    if token is not None and not re.fullmatch(r"[!-~]+", token):
        raise OptionError("a token is one word of printable ASCII")
    return token


def _warn(message: str) -> None:
    warnings.warn(message, RdfrrWarning, stacklevel=2)
