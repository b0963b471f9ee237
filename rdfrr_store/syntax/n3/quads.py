"""An N3 document as data, the way rdflib holds one: each formula is a graph of its own."""

import warnings
from collections.abc import Callable
from uuid import uuid4

from rdfrr_store.errors import RdfrrWarning
from rdfrr_store.logic.terms import Quad, Term, Var, blank, is_blank
from rdfrr_store.logic.vocabulary import RDF
from rdfrr_store.syntax.n3.grammar import RULE_PREDICATES, Formula, N3Parser, Node, Statement
from rdfrr_store.syntax.nodes import new_formula

CheckRule = Callable[[Statement, str, int], object]


def n3_quads(
    text: str, source: str, base: str, graph: Term, check_rule: CheckRule
) -> tuple[list[Quad], dict[str, str]]:
    """The quads and the prefixes. A rule that could not be applied is refused here, by line."""
    parser = N3Parser(text, source, base)
    document = parser.parse()
    for statement, line in zip(document.statements, document.lines, strict=True):
        if statement[1] in RULE_PREDICATES:
            check_rule(statement, source, line)
        elif variable := _universal_in(statement):
            warn_of_variable(variable, f"{source}, line {line}")
    quads: list[Quad] = []
    mark = uuid4().hex

    def add(formula: Formula, name: Term) -> Term:
        for statement in formula.statements:
            subject, predicate, object_ = (term_for(node, name) for node in statement)
            quads.append((subject, predicate, object_, name))
        return name

    def term_for(node: Node, within: Term) -> Term:
        if isinstance(node, Formula):
            return add(node, new_formula())
        if isinstance(node, Var):
            return node.name + mark if node.is_anonymous else f"${node.name}"
        if isinstance(node, str):
            return node + mark if is_blank(node) else node
        rest = RDF.nil
        for member in reversed(node):
            cell = blank(f"N{uuid4().hex}")
            quads.append((cell, RDF.first, term_for(member, within), within))
            quads.append((cell, RDF.rest, rest, within))
            rest = cell
        return rest

    add(document, graph)
    return quads, parser.declared


def warn_of_variable(variable: str, place: str) -> None:
    message = (
        f"{place}: the fact with {variable} is stored, but does not hold for everything: "
        "outside a rule a variable is a term like any other. Write a rule that binds it"
    )
    warnings.warn(message, RdfrrWarning, stacklevel=1)


def _universal_in(node: Node) -> Var | None:
    if isinstance(node, tuple):
        return next(filter(None, map(_universal_in, node)), None)
    return node if isinstance(node, Var) and not node.is_anonymous else None
