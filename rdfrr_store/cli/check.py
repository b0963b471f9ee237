"""`rdfrr check` and `classify`."""

import click

from rdfrr_store.cli.help import command
from rdfrr_store.cli.options import DONE, NO, Knowledge, knowledge_options
from rdfrr_store.cli.output import write_text
from rdfrr_store.progress import is_watched


@command(
    "rdfrr check -d pets.ttl",
)
@knowledge_options
def check(knowledge: Knowledge) -> int:
    """Look for contradictions in the data.

    One example is an individual in two disjoint classes. It also lists the statements of the
    ontology that are not used in full. The exit status is 1 if there is a contradiction.
    """
    with knowledge.for_reading() as store:
        report = store.check(knowledge.chosen_graph(store), **knowledge.options)
    click.echo(report)
    return DONE if report.consistent else NO


@command(
    "rdfrr classify -d pets.ttl",
)
@click.option(
    "--format",
    type=click.Choice(["tree", "turtle"]),
    default="tree",
    show_default=True,
    help="An indented tree, or the hierarchy as triples.",
)
@knowledge_options
def classify(knowledge: Knowledge, format: str) -> int:
    """Print the hierarchy of the classes.

    It has every subclass relation that follows by OWL 2 DL. If the ontology contradicts itself or
    the data, that is shown instead, and the exit status is 1.
    """
    with knowledge.for_reading() as store:
        knowledge.warn_if_all_is_named(store, "")
        graph, options = knowledge.active_graph(store), knowledge.options
        if not store.is_consistent(graph, **options):
            click.echo(store.check(graph, entailment="owl-dl", **options), err=format != "tree")
            return NO
        hierarchy = store.classify(graph, progress=is_watched(), **options)
        write_text(hierarchy.serialize(format), None)
    return DONE
