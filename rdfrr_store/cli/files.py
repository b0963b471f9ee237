"""`rdfrr load`, `index`, `export` and `backup`."""

import sys
from collections.abc import Sequence
from typing import Any

import click

from rdfrr_store import ReasoningStore
from rdfrr_store.cli import options
from rdfrr_store.cli.options import Knowledge, knowledge_options
from rdfrr_store.progress import is_watched


@click.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option("--store", "directory", metavar="DIR", required=True, help="Created if absent.")
@click.option("--graph", metavar="IRI", help="For the triples that a file puts in no graph.")
@click.option("--format", metavar="NAME", help="The syntax, if it cannot be guessed.")
@click.option("--base", metavar="IRI", help="For relative IRIs; by default the file's own.")
@options.IMPORTS
@options.ENCODING
@options.LENIENT
def load(
    files: Sequence[str], directory: str, imports: Sequence[tuple[str, str]], **how: Any
) -> None:
    """Add RDF files, folders or archives, each all or nothing. - is standard input."""
    with ReasoningStore(directory) as store:
        for file in files:
            size = options.load(store, file, **how, imports=dict(imports), progress=is_watched())
            click.echo(f"{file}: {size:,} triples", err=True)


@click.command()
@click.option("--store", "directory", metavar="DIR", required=True, help="A store on disk.")
def index(directory: str) -> None:
    """Build the index of a store, or check it and bring it up to date. Readers may stay open."""
    with ReasoningStore(options.recovered(directory), read_only=True) as store:
        size = store.build_index(progress=is_watched())
    click.echo(f"{directory}: {size:,} triples are indexed", err=True)


@click.command()
@click.option("--asserted", is_flag=True, help="Only what was stated.")
@click.option("--inferred", is_flag=True, help="Only what was not.")
@click.option("--format", metavar="NAME", help="By default that of the output file, or nquads.")
@click.option("-o", "--output", metavar="FILE", help="By default standard output.")
@knowledge_options
def export(
    knowledge: Knowledge, asserted: bool, inferred: bool, format: str | None, output: str | None
) -> None:
    """Write out the asserted triples, the inferred ones, or (by default) both."""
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


@click.command()
@click.argument("target", metavar="DIR")
@knowledge_options
def backup(knowledge: Knowledge, target: str) -> None:
    """Copy a store, with its rule sets and prefixes, to the new directory DIR."""
    if not (knowledge.store or knowledge.data or knowledge.rules):
        raise click.UsageError("there is nothing to back up: give --store DIR")
    with knowledge.for_reading() as store:
        store.backup(target)
