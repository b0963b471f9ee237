"""`rdfrr check`."""

import click

from rdfrr_store.cli.options import DONE, NO, Knowledge, knowledge_options


@click.command()
@knowledge_options
def check(knowledge: Knowledge) -> int:
    """Report conflicts, and axioms that are not used in full. Exit 1 if there is a conflict."""
    with knowledge.for_reading() as store:
        report = store.check(knowledge.chosen_graph(store), **knowledge.options)
    click.echo(report)
    return DONE if report.consistent else NO


COMMANDS = (check,)
