"""`rdfrr rules`."""

from collections.abc import Sequence

import click

from rdfrr_store import ReasoningStore
from rdfrr_store.cli.help import command, group
from rdfrr_store.cli.options import Knowledge, existing, knowledge_options
from rdfrr_store.cli.shared_options import ENCODING, IMPORTS

_STORE = click.option(
    "--store", "directory", metavar="DIR", required=True, help="The store to change."
)


@group(
    "rdfrr rules add love.n3 --store kb",
    "rdfrr rules list --store kb",
)
def rules() -> None:
    """Add, list, show or remove the rules of a store.

    The rules of one file are a rule set. Those in a store apply to every query on it.
    """


@command(
    "rdfrr rules add love.n3 --store kb",
)
@click.argument("file")
@_STORE
@click.option(
    "--name", metavar="NAME", help="Store it under this name. By default love.n3 is called love."
)
@click.option(
    "--format",
    metavar="NAME",
    help="The language: n3, sparql, shacl, swrl, rif, cfl or tptp. By default it is guessed.",
)
@click.option(
    "--policy",
    is_flag=True,
    help="Use the rules to set the trust in sources, not to infer triples.",
)
@IMPORTS
@ENCODING
def add(
    file: str,
    directory: str,
    name: str | None,
    format: str | None,
    policy: bool,
    imports: Sequence[tuple[str, str]],
    encoding: str | None,
) -> None:
    """Add the rules in a file to a store.

    They replace any rule set of the same name. The name is printed.
    """
    with ReasoningStore(directory) as store:
        click.echo(
            store.add_rules(
                file,
                name=name,
                format=format,
                imports=dict(imports),
                policy=policy,
                encoding=encoding,
            )
        )


@command(
    "rdfrr rules list --store kb",
    name="list",
)
@knowledge_options
def list_(knowledge: Knowledge) -> None:
    """List the names of the rule sets."""
    with knowledge.for_reading() as store:
        for name in store.rule_sets():
            click.echo(name)


@command(
    "rdfrr rules show love --store kb",
    "rdfrr rules show -d pets.ttl",
)
@click.argument("name", required=False)
@click.option(
    "--format",
    metavar="NAME",
    help="Translate it into n3 or rif. By default it is shown as written.",
)
@knowledge_options
def show(knowledge: Knowledge, name: str | None, format: str | None) -> None:
    """Print a rule set, or the ontology as rules.

    It prints the rule set NAME. Without a name, it prints the rules that the ontology amounts to.
    """
    with knowledge.for_reading() as store:
        click.echo(store.show_rules(name, format, knowledge.active_graph(store)), nl=False)


@command(
    "rdfrr rules remove love --store kb",
)
@click.argument("name")
@_STORE
def remove(name: str, directory: str) -> None:
    """Remove a rule set from a store.

    What it concluded, and the facts that were written in it, no longer hold.
    """
    with ReasoningStore(existing(directory)) as store:
        store.remove_rules(name)


for each in (add, list_, show, remove):
    rules.add_command(each)
