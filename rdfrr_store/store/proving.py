"""Resolution over general clauses, and clauses as drawings."""

from functools import partial
from typing import TYPE_CHECKING, Any

from rdfrr_store.clauses.proofs.networks import networks
from rdfrr_store.clauses.proofs.premises import Premise
from rdfrr_store.clauses.proofs.wording import ClauseWording
from rdfrr_store.clauses.readers.cfl import parse_goal
from rdfrr_store.errors import OptionError, unknown
from rdfrr_store.explain.horn import HornClauses
from rdfrr_store.explain.w3c_rules import Inference
from rdfrr_store.logic.clauses import Clause, skolem, skolem_name, terms_of
from rdfrr_store.logic.terms import Term
from rdfrr_store.rules.in_graph import graphs_of_rules
from rdfrr_store.storage.prefixes import STANDARD
from rdfrr_store.store.explaining import prover_of
from rdfrr_store.store.graphs import GraphName, one_scope
from rdfrr_store.store.knowledge import KnowledgeBase
from rdfrr_store.store.settings import Settings
from rdfrr_store.syntax.dot import as_svg

if TYPE_CHECKING:
    from rdfrr_store.clauses.prove import Outcome
    from rdfrr_store.explain.grounds import Grounds


def prove(
    knowledge: KnowledgeBase, clause: str | None, graph: GraphName, options: dict[str, Any]
) -> "Outcome":
    from rdfrr_store.clauses.prove import prove

    if not isinstance(clause, str | None):
        raise OptionError(f"a goal is the text of a clause, not {clause!r}")
    settings = Settings.of(options, knowledge)
    if settings.within_source:
        raise OptionError("a clause is decided in a whole graph: within_source is for patterns")
    if settings.asked.entailment == "none" and knowledge.library.rule_sets:
        raise OptionError("the entailment none leaves out every clause: prove under rules")
    if settings.asked.entailment == "owl-dl":
        raise OptionError(
            "resolution does not use the tableau: prove under owl-rl, or ask a query under owl-dl"
        )
    with knowledge.reading(settings.limits):
        prefixes = {**STANDARD, **knowledge.clause_namespaces()}
        prover = prover_of(
            knowledge, one_scope(knowledge, graph), settings.regime(knowledge), prefixes
        )
        text = "->" if clause is None else clause
        return prove(parse_goal(text, prefixes, partial(_skolem_in, prover.grounds)), prover)


def draw(knowledge: KnowledgeBase, name: str | None, format: str) -> str:

    if format not in ("dot", "svg"):
        raise unknown("format to draw in", format, ("dot", "svg"))
    with knowledge.reading():
        names = None if name is None else frozenset([name])
        rules = knowledge.library.sources_of_rules(names)
        if name is None:
            rules |= graphs_of_rules(knowledge.quads, None)
        clauses = {Clause.of(rule): source for rule, source in rules.items()}
        clauses |= knowledge.library.sources_of_clauses(names)
        wording = ClauseWording(knowledge.clause_namespaces(), HornClauses(map(Inference, rules)))
    if not clauses:
        raise OptionError("there are no rules or clauses to draw")
    dot = networks([Premise(*each) for each in clauses.items()], wording)
    return dot if format == "dot" else as_svg(dot)


def _skolem_in(grounds: "Grounds", name: str) -> Term:
    """What `@name` stands for in a goal: what it does in the rule set that has it."""
    clauses = [*map(Clause.of, grounds.rules), *grounds.general]
    found = {term for term in terms_of(clauses) if skolem_name(term) == name}
    if len(found) > 1:
        raise OptionError(
            f"@{name} is in several rule sets, and stands for something else in each: "
            "give it another name in one, or choose among them with rules="
        )
    return found.pop() if found else skolem("the goal", name)
