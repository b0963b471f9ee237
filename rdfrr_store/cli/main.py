"""The commands, and the exit status for each way that one can end."""

import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

import click

from rdfrr_store import LimitExceeded, RdfrrError, ReasoningStore
from rdfrr_store.cli import options
from rdfrr_store.cli.bench import bench
from rdfrr_store.cli.clauses import draw, prove
from rdfrr_store.cli.options import (
    BAD_INPUT,
    DONE,
    INTERRUPTED,
    LIMIT_REACHED,
    NO,
    Knowledge,
    bound_prefixes,
    knowledge_options,
    request,
)
from rdfrr_store.cli.output import GRAPH_FORMATS, ROW_FORMATS, print_result
from rdfrr_store.cli.proofs import trust, verify, why, why_not
from rdfrr_store.cli.rules import rules
from rdfrr_store.syntax.sparql.query import declared_prefixes


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="rdfrr-store")
def rdfrr() -> None:
    """SPARQL with RDFS, OWL 2 RL and rule inferences, at query time."""


@rdfrr.command()
@click.argument("query")
@click.option(
    "--format",
    metavar="NAME",
    help=f"For rows: {', '.join(ROW_FORMATS)}. For graphs: {', '.join(GRAPH_FORMATS)}.",
)
@knowledge_options
def query(knowledge: Knowledge, query: str, format: str | None) -> None:
    """Answer QUERY: a file, the text itself, or - for standard input."""
    with request(query) as (text, base), knowledge.for_reading() as store:
        knowledge.warn_if_all_is_named(store, text)
        result = knowledge.active_graph(store).query(text, base=base, **knowledge.options)
        print_result(result, format, bound_prefixes(store) | declared_prefixes(text, base))


@rdfrr.command()
@click.argument("query")
@click.option("--run/--no-run", default=True, help="Run the query, to count facts (the default).")
@knowledge_options
def plan(knowledge: Knowledge, query: str, run: bool) -> None:
    """Show how QUERY is answered: its subgraphs and the rewritten rules."""
    with request(query) as (text, base), knowledge.for_reading() as store:
        click.echo(
            store.plan(text, knowledge.active_graph(store), run=run, base=base, **knowledge.options)
        )


@rdfrr.command()
@click.argument("update")
@knowledge_options
def update(knowledge: Knowledge, update: str) -> None:
    """Carry out a SPARQL UPDATE on a store, all of it or none."""
    with request(update) as (text, base), knowledge.for_writing() as store:
        knowledge.active_graph(store).update(text, base=base, **knowledge.options)


@rdfrr.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option("--store", "directory", metavar="DIR", required=True, help="Created if absent.")
@click.option("--graph", metavar="IRI", help="For the triples that a file puts in no graph.")
@click.option("--format", metavar="NAME", help="The syntax, if it cannot be guessed.")
@click.option("--base", metavar="IRI", help="For relative IRIs; by default the file's own.")
@options.IMPORTS
def load(
    files: Sequence[str], directory: str, imports: Sequence[tuple[str, str]], **how: Any
) -> None:
    """Add RDF files to a store, each all or nothing. - is standard input."""
    is_watched = sys.stderr.isatty()
    with ReasoningStore(directory) as store:
        for file in files:
            size = options.load(store, file, **how, imports=dict(imports), progress=is_watched)
            if not is_watched:
                click.echo(f"{file}: {size:,} triples", err=True)


@rdfrr.command()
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
            **knowledge.options,
        )


@rdfrr.command()
@knowledge_options
def check(knowledge: Knowledge) -> int:
    """Report conflicts, and axioms that are not used in full. Exit 1 if there is a conflict."""
    with knowledge.for_reading() as store:
        report = store.check(knowledge.chosen_graph(store), **knowledge.options)
    click.echo(report)
    return DONE if report.consistent else NO


@rdfrr.command()
@click.argument("target", metavar="DIR")
@knowledge_options
def backup(knowledge: Knowledge, target: str) -> None:
    """Copy a store, with its rule sets and prefixes, to the new directory DIR."""
    if not (knowledge.store or knowledge.data or knowledge.rules):
        raise click.UsageError("there is nothing to back up: give --store DIR")
    with knowledge.for_reading() as store:
        store.backup(target)


for command in (rules, bench, why, why_not, verify, trust, prove, draw):
    rdfrr.add_command(command)


def main(args: Sequence[str] | None = None) -> int:
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: _say(f"warning: {message}")
            return rdfrr.main(args, "rdfrr", standalone_mode=False) or DONE
    except click.ClickException as error:
        error.show()
        return BAD_INPUT
    except (click.Abort, KeyboardInterrupt):
        return INTERRUPTED
    except (LimitExceeded, MemoryError) as error:
        _say(f"{error}" or "out of memory")
        return LIMIT_REACHED
    except RdfrrError as error:
        _say(f"{error}")
        return BAD_INPUT
    except SystemExit as error:
        if not isinstance(error.__context__, BrokenPipeError):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # the reader has had enough, as `head` does
        return DONE


def _say(message: str) -> None:
    click.echo(f"rdfrr: {message}", err=True)
