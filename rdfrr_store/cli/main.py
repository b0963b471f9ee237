"""The commands, and the exit status for each way that one can end."""

import os
import warnings
from collections.abc import Sequence
from typing import cast

import click

from rdfrr_store import LimitExceeded, RdfrrError, RdfrrWarning
from rdfrr_store.cli.bench import bench
from rdfrr_store.cli.check import check, classify
from rdfrr_store.cli.clauses import draw, prove
from rdfrr_store.cli.files import backup, export, index, load
from rdfrr_store.cli.hints import hints
from rdfrr_store.cli.options import (
    BAD_INPUT,
    DONE,
    INTERRUPTED,
    LIMIT_REACHED,
    Knowledge,
    knowledge_options,
    request,
)
from rdfrr_store.cli.output import ROW_FORMATS, print_result
from rdfrr_store.cli.proofs import trust, verify, why, why_not
from rdfrr_store.cli.rules import rules
from rdfrr_store.cli.serve import serve
from rdfrr_store.sparql.result_formats import GRAPH_FORMATS
from rdfrr_store.sparql.results import Answer


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="rdfrr-store")
def rdfrr() -> None:
    """SPARQL with RDFS, OWL 2 RL and rule inferences, at query time."""


@rdfrr.command()
@click.argument("query")
@click.option(
    "--format",
    metavar="NAME",
    help=f"For rows: {', '.join(ROW_FORMATS)}. For graphs: {', '.join(GRAPH_FORMATS)}. "
    "csv is exact, for programs; spreadsheet is CSV in which no cell is a formula.",
)
@knowledge_options
def query(knowledge: Knowledge, query: str, format: str | None) -> None:
    """Answer QUERY: a file, the text itself, or - for standard input."""
    with request(query) as (text, base), knowledge.for_reading() as store:
        knowledge.warn_if_all_is_named(store, text)
        result = knowledge.active_graph(store).query(text, base=base, **knowledge.options)
        print_result(cast(Answer, result), format)
        for hint in hints(store, text, base, cast(Answer, result)):
            _say(f"hint: {hint}")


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


for command in (
    load,
    index,
    export,
    backup,
    check,
    classify,
    rules,
    bench,
    why,
    why_not,
    verify,
    trust,
    prove,
    draw,
    serve,
):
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
    except (RdfrrError, RdfrrWarning) as error:
        _say(f"{error}")
        return BAD_INPUT
    except SystemExit as error:
        if not isinstance(error.__context__, BrokenPipeError):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # the reader has had enough, as `head` does
        return DONE


def _say(message: str) -> None:
    click.echo(f"rdfrr: {message}", err=True)
