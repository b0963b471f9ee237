"""The commands, and the exit status for each way that one can end."""

import os
import warnings
from collections.abc import Sequence
from typing import cast

import click

from rdfrr_store import LimitExceeded, RdfrrError, RdfrrWarning, __version__
from rdfrr_store.cli.bench import bench
from rdfrr_store.cli.check import check, classify
from rdfrr_store.cli.clauses import draw, prove
from rdfrr_store.cli.files import backup, export, index, load
from rdfrr_store.cli.help import command, group
from rdfrr_store.cli.hints import hint_at_query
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


@group(
    "rdfrr query 'SELECT ?x { ?x a :Pet }' -d pets.ttl",
    "rdfrr why :rex a :Pet -d pets.ttl",
    "rdfrr load pets.ttl --store kb",
    "rdfrr serve --store kb",
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__)
def rdfrr() -> None:
    """Query RDF with SPARQL, and get the answers that follow by RDFS, OWL and rules too.

    Give a command files with -d and -r, or a store on disk with --store. Each command has its own
    --help.
    """


@command(
    "rdfrr query 'SELECT ?x { ?x a :Pet }' -d pets.ttl",
    "rdfrr query question.rq --store kb -r love.n3 --format csv",
)
@click.argument("query")
@click.option(
    "--format",
    metavar="NAME",
    help=f"How to write the result. For SELECT and ASK: {', '.join(ROW_FORMATS)}; by default table "
    "on a terminal, and else tsv. spreadsheet is CSV in which no cell is a formula. "
    f"For CONSTRUCT and DESCRIBE: {', '.join(GRAPH_FORMATS)}; by default turtle.",
)
@knowledge_options
def query(knowledge: Knowledge, query: str, format: str | None) -> None:
    """Answer a SPARQL query, with inferences.

    QUERY is a file, the text itself, or - for standard input. It may use the prefixes of the data.
    If it finds nothing, a hint names each IRI in its patterns that occurs nowhere.
    """
    with request(query) as (text, base), knowledge.for_reading() as store:
        knowledge.warn_if_all_is_named(store, text)
        result = knowledge.active_graph(store).query(text, base=base, **knowledge.options)
        print_result(cast(Answer, result), format)
        hint_at_query(store, text, base, cast(Answer, result))


@command(
    "rdfrr plan 'SELECT ?x { ?x a :Pet }' -d pets.ttl",
)
@click.argument("query")
@click.option(
    "--run/--no-run",
    default=True,
    help="Run the query, to count the facts that it uses (the default), or only plan it.",
)
@knowledge_options
def plan(knowledge: Knowledge, query: str, run: bool) -> None:
    """Show how a query is answered.

    Use it when QUERY is slow: it shows the order of the work, the rules that take part, and how
    many facts are read and inferred. QUERY is a file, the text itself, or - for standard input.
    """
    with request(query) as (text, base), knowledge.for_reading() as store:
        click.echo(
            store.plan(text, knowledge.active_graph(store), run=run, base=base, **knowledge.options)
        )


@command(
    "rdfrr update 'INSERT DATA { :fido a :Dog }' --store kb",
)
@click.argument("update")
@knowledge_options
def update(knowledge: Knowledge, update: str) -> None:
    """Change a store with a SPARQL update.

    UPDATE is a file, the text itself, or - for standard input. If a part of it fails, nothing is
    changed. It needs --store, and takes no -d or -r.
    """
    with request(update) as (text, base), knowledge.for_writing() as store:
        knowledge.active_graph(store).update(text, base=base, **knowledge.options)


for each in (
    query,
    plan,
    update,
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
    rdfrr.add_command(each)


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
