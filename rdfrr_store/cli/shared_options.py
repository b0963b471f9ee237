"""The options that several commands have, and what `--help` says of them."""

from collections.abc import Callable
from functools import partial
from typing import Any

import click

from rdfrr_store import Limits
from rdfrr_store.cli.help import SharedOption
from rdfrr_store.entailment.regime import ENTAILMENTS, OLDER_NAMES
from rdfrr_store.explain import PROOF_FORMATS

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

_COUNTS = {
    "derived_facts": "Stop a query that infers more facts than this.",
    "rows": "Stop a query that needs a table of more rows. To shorten a result, use LIMIT.",
    "invention_rounds": "Stop a rule that feeds on its own computed values for more rounds.",
    "invented_values": "Stop such a rule when it has computed more values than this.",
    "value_length": "Stop a rule that computes a value of more characters.",
    "ground_terms": "Stop reasoning with clauses when their instances have more terms in all.",
    "long_text": "Stop a query whose functions build more characters of long text in all.",
    "query_length": "Refuse a query of more characters.",
    "cached_facts": "Between queries, keep at most so many facts of each graph. It stops nothing.",
}


def _under(heading: str) -> Callable[..., Decorator]:
    return partial(click.option, cls=SharedOption, heading=heading)


def _for_files(option: Callable[..., Decorator]) -> tuple[Decorator, Decorator, Decorator]:
    return (
        option(
            "--import",
            "imports",
            metavar="IRI FILE",
            nargs=2,
            multiple=True,
            help="Read FILE where a file imports IRI, since imports are never fetched. Repeatable.",
        ),
        option(
            "--encoding",
            metavar="NAME",
            help="Read files that are not UTF-8 in this encoding, such as latin-1.",
        ),
        option(
            "--lenient",
            is_flag=True,
            help="Skip faulty statements in data and list them, instead of refusing the file.",
        ),
    )


IMPORTS, ENCODING, LENIENT = _for_files(click.option)
PROOF_FORMAT = click.option(
    "--format",
    type=click.Choice(PROOF_FORMATS),
    default="text",
    show_default=True,
    help="How to write the proof. `rdfrr verify` reads turtle; dot and svg are drawings.",
)

_source, _inference, _graphs = map(_under, ("Data and rules", "Inference", "Graphs and sources"))
_network, _limit = map(_under, ("Other servers", "Limits (exit status 3 when one is reached)"))

KNOWLEDGE = (
    _source("--store", metavar="DIR", help="Use the store in DIR, as `rdfrr load` made it."),
    _source(
        "-d",
        "--data",
        metavar="FILE",
        multiple=True,
        help="Read this RDF file for this run only; - is standard input. Repeatable.",
    ),
    _source(
        "-r",
        "--rules",
        metavar="FILE",
        multiple=True,
        help="Apply the rules in this file for this run only. Repeatable.",
    ),
    *_for_files(_source),
    _inference(
        "--entailment",
        type=click.Choice([*ENTAILMENTS, *OLDER_NAMES]),
        metavar="NAME",
        default="owl-rl",
        show_default=True,
        help="What to infer: none; rules (only what your rules conclude); rdf; rdfs (subclasses, "
        "subproperties, domains, ranges); owl-rl (also inverses, transitivity, sameAs, "
        "restrictions); owl-dl (all of OWL 2 DL, and slower).",
    ),
    _inference(
        "--axiomatic",
        is_flag=True,
        help="Show trivial inferences too, such as `:x owl:sameAs :x` and `:x a owl:Thing`.",
    ),
    _graphs(
        "--graph",
        metavar="IRI",
        help="Work on this named graph, not the default graph. -d loads into it too.",
    ),
    _graphs("--union", is_flag=True, help="Work on the merge of all graphs."),
    _graphs(
        "--ontology-graph",
        metavar="IRI",
        multiple=True,
        help="Apply the ontology in this named graph to every graph. Repeatable.",
    ),
    _graphs(
        "--min-trust",
        type=click.FloatRange(0, 1),
        metavar="LEVEL",
        help="Ignore the graphs and rule sets that are trusted less: see `rdfrr trust`.",
    ),
    _graphs(
        "--within-source",
        is_flag=True,
        help="Match connected triple patterns within one graph, never across graphs.",
    ),
    _network(
        "--allow",
        metavar="URL",
        multiple=True,
        help="Let SERVICE and LOAD read this URL and the paths under it. Repeatable.",
    ),
    _network(
        "--remote", metavar="URL", help="Reason over the triples of this SPARQL endpoint too."
    ),
    _network(
        "--remote-header",
        metavar="'NAME: VALUE'",
        multiple=True,
        help="Send this HTTP header with each request to the endpoint. Repeatable.",
    ),
    _network(
        "--remote-timeout",
        type=float,
        metavar="SECONDS",
        help="Give up if the endpoint is silent for this long.  [default: 60]",
    ),
    _network(
        "--remote-max-age",
        type=float,
        metavar="SECONDS",
        help="Ask the endpoint again for what was read longer ago.  [default: 300]",
    ),
    _limit("--timeout", type=float, metavar="SECONDS", help="Stop a query that runs for longer."),
    *(
        _limit(
            f"--{name.replace('_', '-')}",
            type=int,
            metavar="N",
            help=f"{text}  [default: {getattr(Limits, name):,}]",
        )
        for name, text in _COUNTS.items()
    ),
)
"""Those that say which knowledge base a command works on."""
