"""Merge the rules of one shape into one rule over a table of their constants.

    ?x :tag :air <= ?x a :Fan .
    ?x :tag :hot <= ?x a :Coil .    =>   ?x ?k0 ?k1 <= ?x a ?k2 .
    ... and 2,000 more                   for (?k0 ?k1 ?k2) in {(:tag :air :Fan) ...}

A rule costs some NumPy calls however few rows it has, so a large ontology is cheaper as data.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from rdfrr_store.logic.rules import Args, Atom, C, Listing, Rule, View, atom
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import TYPE
from rdfrr_store.rewrite.program import Program


class Family(NamedTuple):
    """A predicate that is a parameter is never rdf:type, which is keyed by class."""

    shape: Rule
    parameters: tuple[Var, ...]
    table: Listing


def families(program: Program, given: Iterable[Rule]) -> Iterator[Family]:
    """Those of the ontology's schemes, and of some other rules."""
    singles, ontology = list(given), program.ontology
    for scheme in (*ontology.of_properties, *ontology.of_classes):
        for table in scheme.tables():
            parameters = tuple(map(_parameter, range(len(table.rows[0]))))
            if odd := [row for row in table.rows if TYPE in row]:
                singles += (scheme.make(*row) for row in odd)
                table = Listing([row for row in table.rows if TYPE not in row])
            if table.rows:
                yield Family(scheme.make(*parameters), parameters, table)
    by_shape: dict[Rule, list[Args]] = defaultdict(list)
    origins: dict[Rule, str] = {}
    for rule in singles:
        shape, constants = _abstract(rule)
        by_shape[shape].append(constants)
        origins.setdefault(shape, rule.origin)
    for shape, rows in by_shape.items():
        origin = origins[shape] + f", with {len(rows) - 1} more of its shape" * (len(rows) > 1)
        parameters = tuple(map(_parameter, range(len(rows[0]))))
        yield Family(shape._replace(origin=origin), parameters, Listing(rows))


def _abstract(rule: Rule) -> tuple[Rule, Args]:
    """The rule with a parameter in the place of each constant, and those constants."""
    parameters: dict[Term, Var] = {}
    names: dict[Term, Var] = {}

    def lifted(term: Term) -> Var:
        if isinstance(term, Var):
            return names.setdefault(term, Var(f"?v{len(names)}"))
        return parameters.setdefault(term, _parameter(len(parameters)))

    def abstracted(condition: C) -> C:
        if isinstance(condition, Atom) and condition.relation.view is View.ENTAILED:
            subject, predicate, object_ = condition.triple
            verb = predicate if predicate == TYPE else lifted(predicate)
            return atom(lifted(subject), verb, lifted(object_))  # type: ignore[return-value]
        return condition._replace(args=tuple(map(lifted, condition.args)))  # type: ignore[return-value]

    return Rule(abstracted(rule.head), tuple(map(abstracted, rule.body)), ""), tuple(parameters)


def is_parameter(term: Term) -> bool:
    return term.startswith("?k")


def _parameter(number: int) -> Var:
    return Var(f"?k{number}")
