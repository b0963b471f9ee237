"""`rdfrr prove` and `draw`."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from rdfrr_store import LimitExceeded
from rdfrr_store.cli.help import Documented, command
from rdfrr_store.cli.options import DONE, NO, Knowledge, knowledge_options
from rdfrr_store.cli.output import write_text
from rdfrr_store.cli.shared_options import PROOF_FORMAT
from rdfrr_store.syntax.text import decode

if TYPE_CHECKING:
    from rdfrr_store.clauses.prove import Outcome


class _TakingAGoal(Documented):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """A goal that starts with an arrow is no option."""
        return super().parse_args(ctx, [f" {a}" if a.startswith("->") else a for a in args])


@command(
    "rdfrr prove 'X isa :Dog -> X isa :Pet' -d pets.ttl",
    cls=_TakingAGoal,
)
@click.argument("clause", required=False)
@PROOF_FORMAT
@knowledge_options
def prove(knowledge: Knowledge, clause: str | None, format: str) -> int:
    """Prove or disprove an if-then statement.

    CLAUSE is written 'conditions -> conclusions': if all the conditions hold, then at least one of
    the conclusions does. A word with a capital is a variable, isa is rdf:type, and - reads the
    clause from standard input. The exit status is 1 unless it is proved.

    Without CLAUSE, look for a contradiction. The exit status is 0 if there is one, and 1 if not.
    """
    if clause == "-":
        clause = decode(sys.stdin.buffer.read(), "standard input", knowledge.encoding)
    elif clause and clause.split() == [clause] and clause.endswith((".p", ".cfl")):
        raise click.UsageError(f"CLAUSE is the text of a goal; for a file of clauses: -r {clause}")
    with knowledge.for_reading() as store:
        sets = store._knowledge.library.rule_sets.values()
        problems = [each.name for each in sets if each.format == "tptp" and clause is None]

        def report(status: str) -> None:
            if problems:
                click.echo(f"% SZS status {status} for {problems[-1]}", err=format != "text")

        try:
            outcome = store.prove(clause, knowledge.active_graph(store), **knowledge.options)
        except LimitExceeded as error:
            report("Timeout" if "timeout=" in str(error) else "ResourceOut")
            raise
    report("Unsatisfiable" if outcome else "Satisfiable")
    _show(outcome, format)
    return DONE if outcome else NO


@command(
    "rdfrr draw -r love.n3 -o love.dot",
)
@click.argument("name", required=False)
@click.option(
    "--format",
    type=click.Choice(["dot", "svg"]),
    help="A picture (svg), or Graphviz's text (dot). By default as --output ends, or dot.",
)
@click.option("-o", "--output", metavar="FILE", help="Write to this file, not to standard output.")
@knowledge_options
def draw(knowledge: Knowledge, name: str | None, format: str | None, output: str | None) -> None:
    """Draw rules as diagrams.

    It draws the rule set NAME, or without a name all rules and clauses.
    """
    extension = Path(output or "").suffix.lower().removeprefix(".").replace("gv", "dot")
    with knowledge.for_reading() as store:
        write_text(store.draw(name, format or extension or "dot"), output)


def _show(outcome: "Outcome", format: str) -> None:
    """A proof in another format than text stands alone on standard output."""
    try:
        proof = outcome.proof
    except LimitExceeded as error:
        click.echo(outcome.heading, err=format != "text")
        click.echo(f"rdfrr: warning: the proof is not shown: {error}", err=True)
        return
    if format == "text":
        click.echo(outcome)
    elif format == "json":
        model = outcome.countermodel
        facts = (
            {"countermodel": str(model).splitlines()[:-1], "is_whole": model.is_whole}
            if model
            else {}
        )
        steps = json.loads(proof.serialize(format)) if proof else facts
        click.echo(
            json.dumps({"verdict": outcome.verdict, "goal": outcome.goal, **steps}, indent=1)
        )
    else:
        click.echo(outcome.heading if proof else outcome, err=True)
        click.echo(proof.serialize(format) if proof else "", nl=False)
