"""`rdfrr bench`: a user's own queries, timed on their own data."""

import json
import sys
from collections.abc import Sequence
from statistics import median
from time import perf_counter
from typing import Any

import click
from rdflib import Graph

from rdfrr_store import ReasoningStore
from rdfrr_store.cli.help import command
from rdfrr_store.cli.options import Knowledge, knowledge_options, request
from rdfrr_store.cli.output import aligned

_COLUMNS = {
    "query": "query",
    "rows": "rows",
    "first_seconds": "first",
    "repeated_seconds": "repeated",
    "remembered_seconds": "remembered",
    "facts_read": "facts read",
    "facts_derived": "facts derived",
}


@command(
    "rdfrr bench question.rq -d pets.ttl --repeat 3",
)
@click.argument("queries", metavar="QUERY...", nargs=-1, required=True)
@click.option(
    "--repeat",
    metavar="N",
    type=click.IntRange(1),
    default=5,
    show_default=True,
    help="Run each query so many times, and report the median.",
)
@click.option(
    "--format",
    type=click.Choice(["table", "json"]),
    default="table",
    show_default=True,
    help="A table to read, or JSON for programs.",
)
@knowledge_options
def bench(knowledge: Knowledge, queries: Sequence[str], repeat: int, format: str) -> None:
    """Time your own queries on your own data.

    Each QUERY, a file or the text itself, is timed in three ways: "first", with nothing cached;
    "repeated", with the facts that it reads cached; and "remembered", with its inferences too.
    """
    for query in queries:  # a mistyped name should not wait for the load
        with request(query):
            pass
    start = perf_counter()
    with knowledge.for_reading() as store:
        loading, graph = perf_counter() - start, knowledge.active_graph(store)
        measured = [_measure(query, store, graph, repeat, knowledge.options) for query in queries]
    memory = _peak_memory()
    if format == "json":
        figures = {"load_seconds": loading, "peak_memory_bytes": memory, "queries": measured}
        click.echo(json.dumps(figures, indent=2))
        return
    cells = [[_shown(each[key]) for key in _COLUMNS] for each in measured]
    click.echo("\n".join(aligned(list(_COLUMNS.values()), cells)))
    click.echo(f"\nload: {_shown(loading)}")
    click.echo(f"peak memory: {f'{memory / 1e6:,.0f} MB' if memory else 'not known'}")


def _measure(
    query: str, store: ReasoningStore, graph: Graph, repeat: int, options: dict[str, Any]
) -> dict[str, Any]:
    with request(query) as (text, base):

        def seconds(forget: bool = False, facts: bool = False) -> float:
            if forget:
                store.forget(facts)
            start = perf_counter()
            for _ in graph.query(text, base=base, **options):
                pass
            return perf_counter() - start

        times = {
            "first_seconds": seconds(forget=True, facts=True),
            "repeated_seconds": median(seconds(forget=True) for _ in range(repeat)),
            "remembered_seconds": median(seconds() for _ in range(repeat)),
        }
        store.forget(facts=True)  # or the plan's own caches would come on top
        plan = store.plan(text, graph, base=base, **options)
    counts = {"facts_read": plan.facts_read, "facts_derived": plan.facts_derived}
    return {"query": query, "rows": plan.rows, **times, **counts}


def _shown(value: str | int | float) -> str:
    if isinstance(value, str):
        return " ".join(value.split())[-40:]
    if isinstance(value, int):
        return f"{value:,}"
    return f"{value:.2f} s" if value >= 1 else f"{value * 1000:.1f} ms"


def _peak_memory() -> int | None:
    if sys.platform == "win32":
        return None
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )
