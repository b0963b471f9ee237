"""Questions to a reasoner in the form of triples. Many of one shape are asked as one.

?x a :Cat . ?x a :Dog .
?x a :Man . ?x a :Boy .      =>     (?k0 ?k1) in {(:Cat :Dog) ...} . ?x a ?k0 . ?x a ?k1 .
... and 800 more
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.logic.rules import Args, Atom, Condition, Listing, Values, View, atom, variables
from rdfrr_store.logic.terms import Term, Triple, Var

Match = tuple[Triple, ...]

_WORTH_A_TABLE = 8


def matches(reasoner: Reasoner, *patterns: Triple, view: View = View.ENTAILED) -> list[Match]:
    """The patterns, filled in each way that makes them all entailed."""
    return matches_of_each(reasoner, [patterns], view)[0]


def matches_of_each(
    reasoner: Reasoner, questions: Sequence[Sequence[Triple]], view: View = View.ENTAILED
) -> list[list[Match]]:
    bodies = [[atom(*pattern, view) for pattern in each] for each in questions]
    found = zip(questions, map(variables, bodies), rows_of_each(reasoner, bodies), strict=True)
    return [[filled(each, names, row) for row in sorted(rows)] for each, names, rows in found]


def rows_of_each(reasoner: Reasoner, bodies: Sequence[Sequence[Atom]]) -> list[list[Args]]:
    """For each body, the values of its variables in the order of their first use."""
    shapes: dict[object, list[int]] = defaultdict(list)
    for number, body in enumerate(bodies):
        blanked = tuple(term if isinstance(term, Var) else None for term in _terms_of(body))
        shapes[blanked, *(each.relation.view for each in body)].append(number)
    found: dict[int, list[Args]] = {}
    for numbers in shapes.values():
        alike = [bodies[number] for number in numbers]
        if len(alike) < _WORTH_A_TABLE or not can_list(reasoner):
            answers = [reasoner.ask(body, variables(body)) for body in alike]
        else:
            answers = _together(reasoner, alike)
        found.update(zip(numbers, answers, strict=True))
    return [found[number] for number in range(len(bodies))]


def can_list(reasoner: Reasoner) -> bool:
    """Whether every relation can be listed. A backward rule may answer only bound questions."""
    return not any(rule.needs_demand for rule in reasoner.written_rules)


def filled(patterns: Iterable[Triple], names: Sequence[Var], row: Args) -> Match:
    value: dict[str, Term] = dict(zip(names, row, strict=True))
    return tuple((value.get(s, s), value.get(p, p), value.get(o, o)) for s, p, o in patterns)


def _together(reasoner: Reasoner, bodies: Sequence[Sequence[Atom]]) -> list[list[Args]]:
    written = [_terms_of(map(reasoner.normalise, body)) for body in bodies]
    columns = list(zip(*written, strict=True))
    varying = {column: Var(f"?_:k{i}") for i, column in enumerate(columns) if len(set(column)) > 1}
    shape = [varying.get(column, column[0]) for column in columns]
    triples = zip(shape[::3], shape[1::3], shape[2::3], bodies[0], strict=True)
    question: list[Condition] = [atom(s, p, o, each.relation.view) for s, p, o, each in triples]
    keys = list(zip(*varying, strict=True)) or [()] * len(bodies)
    found: dict[Args, list[Args]] = {key: [] for key in keys}
    parameters, width = tuple(varying.values()), len(varying)
    question += [Values(Listing(list(found)), parameters)] * bool(parameters)
    for row in reasoner.ask(question, parameters + variables(bodies[0])):
        found[row[:width]].append(row[width:])
    return [found[key] for key in keys]


def _terms_of(body: Iterable[Atom]) -> list[Term]:
    return [term for each in body for term in each.triple]
