"""`rdfrr check` and `classify`."""

import click

from rdfrr_store.cli.options import DONE, NO, Knowledge, knowledge_options
from rdfrr_store.cli.output import write_text
from rdfrr_store.progress import is_watched


@click.command()
@knowledge_options
def check(knowledge: Knowledge) -> int:
    """Report conflicts, and axioms that are not used in full. Exit 1 if there is a conflict."""
    with knowledge.for_reading() as store:
        report = store.check(knowledge.chosen_graph(store), **knowledge.options)
    click.echo(report)
    return DONE if report.consistent else NO


@click.command()
@click.option("--format", type=click.Choice(["tree", "turtle"]), default="tree", show_default=True)
@knowledge_options
def classify(knowledge: Knowledge, format: str) -> int:
    """Print the hierarchy of the classes, by the tableau. Exit 1 if there is no model."""
    with knowledge.for_reading() as store:
        knowledge.warn_if_all_is_named(store, "")
        graph, options = knowledge.active_graph(store), knowledge.options
        if not store.is_consistent(graph, **options):
            click.echo(store.check(graph, entailment="owl-dl", **options), err=format != "tree")
            return NO
        hierarchy = store.classify(graph, progress=is_watched(), **options)
        write_text(hierarchy.serialize(format), None)
    return DONE
