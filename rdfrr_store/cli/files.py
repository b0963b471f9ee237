"""`rdfrr load`, `index`, `export` and `backup`."""

import sys
from collections.abc import Sequence
from typing import Any

import click

from rdfrr_store import ReasoningStore
from rdfrr_store.cli import options
from rdfrr_store.cli.help import command
from rdfrr_store.cli.options import Knowledge, knowledge_options
from rdfrr_store.cli.shared_options import ENCODING, IMPORTS, LENIENT
from rdfrr_store.progress import is_watched
from rdfrr_store.sparql.result_formats import GRAPH_FORMATS

_SYNTAXES = ", ".join(GRAPH_FORMATS)


@command(
    "rdfrr load pets.ttl --store kb",
    "rdfrr load pets.ttl --store kb --graph http://example.org/vet",
)
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option(
    "--store",
    "directory",
    metavar="DIR",
    required=True,
    help="The store to add to. It is created if absent.",
)
@click.option(
    "--graph", metavar="IRI", help="Load into this named graph, unless a file names a graph itself."
)
@click.option(
    "--format", metavar="NAME", help=f"The syntax, such as {_SYNTAXES}. By default it is guessed."
)
@click.option(
    "--base", metavar="IRI", help="Resolve relative IRIs against this, not against the file."
)
@IMPORTS
@ENCODING
@LENIENT
def load(
    files: Sequence[str], directory: str, imports: Sequence[tuple[str, str]], **how: Any
) -> None:
    """Add RDF files to a store on disk.

    FILE may be compressed, a folder, a zip or tar archive, or - for standard input. Each is added
    whole or, if it has a fault, not at all.
    """
    with ReasoningStore(directory) as store:
        for file in files:
            size = options.load(store, file, **how, imports=dict(imports), progress=is_watched())
            click.echo(f"{file}: {size:,} triples", err=True)


@command(
    "rdfrr index --store kb",
)
@click.option("--store", "directory", metavar="DIR", required=True, help="The store to index.")
def index(directory: str) -> None:
    """Build or check the index of a store.

    The index makes queries on a large store quick, and a large load builds it unasked. Other
    processes may go on reading meanwhile.
    """
    with ReasoningStore(options.recovered(directory), read_only=True) as store:
        size = store.build_index(progress=is_watched())
    click.echo(f"{directory}: {size:,} triples are indexed", err=True)


@command(
    "rdfrr export --store kb -o everything.nq",
    "rdfrr export -d pets.ttl --inferred --format turtle",
)
@click.option("--asserted", is_flag=True, help="Write only the triples that were stated.")
@click.option("--inferred", is_flag=True, help="Write only the triples that were inferred.")
@click.option(
    "--format",
    metavar="NAME",
    help=f"The syntax: {_SYNTAXES}. By default as --output ends, or nquads.",
)
@click.option("-o", "--output", metavar="FILE", help="Write to this file, not to standard output.")
@knowledge_options
def export(
    knowledge: Knowledge, asserted: bool, inferred: bool, format: str | None, output: str | None
) -> None:
    """Write out the stated and the inferred triples."""
    with knowledge.for_reading() as store:
        store.export(
            output or sys.stdout.buffer,
            format,
            graph=knowledge.chosen_graph(store),
            asserted=asserted or not inferred,
            inferred=inferred or not asserted,
            progress=is_watched() and bool(output or not sys.stdout.isatty()),
            **knowledge.options,
        )


@command(
    "rdfrr backup kb-copy --store kb",
)
@click.argument("target", metavar="DIR")
@knowledge_options
def backup(knowledge: Knowledge, target: str) -> None:
    """Copy a store to a new directory.

    The copy in DIR has the rule sets and prefixes too, and is used like any other store.
    """
    if not (knowledge.store or knowledge.data or knowledge.rules):
        raise click.UsageError("there is nothing to back up: give --store DIR")
    with knowledge.for_reading() as store:
        store.backup(target)
