"""`rdfrr rules`."""

from collections.abc import Sequence

import click

from rdfrr_store import ReasoningStore
from rdfrr_store.cli import options
from rdfrr_store.cli.options import Knowledge, existing, knowledge_options

_STORE = click.option("--store", "directory", metavar="DIR", required=True, help="A store on disk.")


@click.group()
def rules() -> None:
    """The rule sets of a store."""


@rules.command()
@click.argument("file")
@_STORE
@click.option("--name", help="By default the file's, without the extension if that is free.")
@click.option(
    "--format", metavar="NAME", help="n3, sparql, shacl, swrl, rif, cfl or tptp; else guessed."
)
@click.option("--policy", is_flag=True, help="The rules rate sources.")
@options.IMPORTS
@options.ENCODING
def add(
    file: str,
    directory: str,
    name: str | None,
    format: str | None,
    policy: bool,
    imports: Sequence[tuple[str, str]],
    encoding: str | None,
) -> None:
    """Store the rules in FILE, in place of any rule set of the same name."""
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


@rules.command("list")
@knowledge_options
def list_(knowledge: Knowledge) -> None:
    """Name the rule sets."""
    with knowledge.for_reading() as store:
        for name in store.rule_sets():
            click.echo(name)


@rules.command()
@click.argument("name", required=False)
@click.option("--format", metavar="NAME", help="n3 or rif. By default, as it was written.")
@knowledge_options
def show(knowledge: Knowledge, name: str | None, format: str | None) -> None:
    """Write out the rule set NAME, or without a name the compiled ontology."""
    with knowledge.for_reading() as store:
        click.echo(store.show_rules(name, format, knowledge.active_graph(store)), nl=False)


@rules.command()
@click.argument("name")
@_STORE
def remove(name: str, directory: str) -> None:
    """Remove a rule set, with the facts that it brought."""
    with ReasoningStore(existing(directory)) as store:
        store.remove_rules(name)
