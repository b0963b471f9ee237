"""`rdfrr why`, `why-not`, `verify` and `trust`."""

import sys
import warnings
from collections.abc import Sequence
from itertools import islice

import click
from rdflib.term import Node

from rdfrr_store import RdfrrWarning, ReasoningStore
from rdfrr_store.cli.help import command
from rdfrr_store.cli.hints import hint_at_triple
from rdfrr_store.cli.options import (
    DONE,
    NO,
    Knowledge,
    bound_prefixes,
    graph_name,
    knowledge_options,
    request,
)
from rdfrr_store.cli.output import aligned
from rdfrr_store.cli.shared_options import PROOF_FORMAT
from rdfrr_store.errors import OptionError
from rdfrr_store.logic.printing import Printer
from rdfrr_store.storage.prefixes import STANDARD
from rdfrr_store.syntax.names import spelled_out
from rdfrr_store.syntax.nodes import from_node, to_node
from rdfrr_store.syntax.sparql.query import parse_term
from rdfrr_store.syntax.text import decode

_DEFAULT = "default"


@command(
    "rdfrr why :rex a :Pet -d pets.ttl",
    "rdfrr why --query question.rq --row 1 -d pets.ttl",
    context_settings={"ignore_unknown_options": True},  # a term may be -1
)
@click.argument("terms", metavar="S P O", nargs=-1)
@click.option(
    "--query", metavar="QUERY", help="Explain a row of this SELECT query instead of a triple."
)
@click.option(
    "--row",
    type=click.IntRange(1),
    metavar="N",
    help="The row of --query to explain. The first, 1, is the default.",
)
@PROOF_FORMAT
@knowledge_options
def why(
    knowledge: Knowledge, terms: Sequence[str], query: str | None, row: int | None, format: str
) -> int:
    """Show why a triple holds.

    S, P and O are its subject, predicate and object, written as in Turtle. The proof leads back to
    stated triples. The exit status is 1 if the triple does not follow.
    """
    if len(terms) != (3 if query is None else 0) or (row and query is None):
        raise click.UsageError(f"give S P O, or else --query and --row; not {' '.join(terms)!r}")
    with knowledge.for_reading() as store:
        graph, options = knowledge.chosen_graph(store), knowledge.options
        if query is None:
            proof = store.why(triple := _nodes(terms, store), graph, **options)
            if proof is None:
                hint_at_triple(store, triple)
        else:
            with request(query) as (text, base):
                result = knowledge.active_graph(store).query(text, base=base, **options)
                if result.type != "SELECT":
                    raise OptionError(f"only a SELECT has rows to explain, not {result.type}")
                found = next(islice(result.bindings, (row or 1) - 1, None), None)
                values = [found.get(name) for name in result.vars or ()] if found else []
                proof = (
                    None
                    if found is None
                    else store.why(values, graph, query=text, base=base, **options)
                )
    if proof is None:
        click.echo(
            "There is no such row." if query else "It does not follow: see why-not.", err=True
        )
        return NO
    click.echo(proof.serialize(format), nl=False)
    return DONE


@command(
    "rdfrr why-not :tom a :Pet -d pets.ttl",
    name="why-not",
    context_settings={"ignore_unknown_options": True},
)
@click.argument("terms", metavar="S P O", nargs=3)
@knowledge_options
def why_not(knowledge: Knowledge, terms: Sequence[str]) -> None:
    """Show what is missing for a triple to hold.

    S, P and O are its subject, predicate and object, written as in Turtle. It lists the rules that
    come closest to concluding the triple, and the facts that they lack.
    """
    with knowledge.for_reading() as store:
        graph = knowledge.chosen_graph(store)
        found = store.why_not(triple := _nodes(terms, store), graph, **knowledge.options)
        click.echo(found)
        if not found.holds:
            hint_at_triple(store, triple)


@command(
    "rdfrr verify proof.ttl -d pets.ttl",
)
@click.argument("proof")
@knowledge_options
def verify(knowledge: Knowledge, proof: str) -> int:
    """Check a saved proof against the data and rules.

    PROOF is a file that `rdfrr why --format turtle` wrote, or - for standard input. The exit status
    is 1 if a step is wrong.
    """
    data = decode(sys.stdin.buffer.read(), "standard input") if proof == "-" else None
    with knowledge.for_reading() as store:
        graph, path = knowledge.chosen_graph(store), proof if data is None else None
        verdict = store.verify(path, graph, data=data, **knowledge.options)
    click.echo(verdict)
    return DONE if verdict else NO


@command(
    "rdfrr trust http://example.org/vet 0.5 --store kb",
    "rdfrr trust --store kb",
)
@click.argument("source", required=False)
@click.argument("level", type=float, required=False)
@click.option("--unset", is_flag=True, help="Take away the stored level of SOURCE.")
@knowledge_options
def trust(knowledge: Knowledge, source: str | None, level: float | None, unset: bool) -> None:
    """Show or set how far each source is trusted.

    SOURCE is the name of a rule set, the IRI of a graph, or `default` for the default graph. LEVEL
    is from 0 to 1, and is kept in the store. A query with --min-trust ignores the sources below it.
    """
    if unset and (source is None or level is not None):
        raise click.UsageError("--unset takes a SOURCE and no LEVEL")
    is_write = unset or level is not None
    with knowledge.for_writing(create=False) if is_write else knowledge.for_reading() as store:
        if source is None:
            printer = Printer(bound_prefixes(store))
            rows = [
                [f"{level:g}", "rule set", name]
                if type(name) is str
                else [
                    f"{level:g}",
                    "graph",
                    _DEFAULT if name == store.graph().identifier else printer.term(from_node(name)),
                ]
                for name, level in store.sources().items()
            ]
            click.echo("\n".join(aligned(["trust", "kind", "source"], rows)))
        elif is_write:
            named = _source(source, store)
            if named and ":" in named and not unset and named not in map(str, store.sources()):
                warnings.warn(f"there is no graph <{named}> yet", RdfrrWarning, stacklevel=1)
            store.set_trust(named, level)
        else:
            click.echo(f"{store.trust(_source(source, store)):g}")


def _source(text: str, store: ReasoningStore) -> str | None:
    if text in store.rule_sets() or (":" not in text and text != _DEFAULT):
        return text
    return None if text == _DEFAULT else graph_name(text, store)


def _nodes(texts: Sequence[str], store: ReasoningStore) -> list[Node]:
    """An IRI may also be bare, as the shell makes its brackets a nuisance."""
    prefixes = {**STANDARD, **store._knowledge.namespaces()}
    return [to_node(parse_term(spelled_out(text, prefixes), prefixes), store) for text in texts]
