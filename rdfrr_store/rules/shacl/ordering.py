"""Give the rules their turns, if one of them negates what the rule set may conclude.

?x :colour :grey <= ?x a :Car, not coloured(?x) .
    =>   matches(?x) <= ?x a :Car, not coloured(?x) .
         took(?x) <= matches(?x) .                        once in each pass
         ?x :colour :grey <= took(?x) .

Otherwise the order can make no difference, and they stay ordinary rules.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache

from rdfrr_store.logic.digraph import multimap, reachable, strong_components
from rdfrr_store.logic.rules import (
    Args,
    Atom,
    Not,
    Relation,
    Rule,
    Summary,
    Turn,
    atom,
    local,
    variables,
)
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import OWL, RDFS, TYPE
from rdfrr_store.ontology.compiled import X, Y
from rdfrr_store.rewrite.dependencies import read_by
from rdfrr_store.rewrite.influence import Influence, Readers, readers
from rdfrr_store.rules.descriptions import Descriptions
from rdfrr_store.rules.shacl.regimes import adapted
from rdfrr_store.rules.shacl.written import Written

_ONE_WAY = (RDFS.subClassOf, RDFS.subPropertyOf)
_OF_CLASSES = (RDFS.subClassOf, OWL.equivalentClass)
_OF_PROPERTIES = (RDFS.subPropertyOf, OWL.equivalentProperty, OWL.inverseOf)


class _Reach:
    """What one written rule reads, and what it can have an effect on."""

    def __init__(self, written: Written, onwards: Callable[[], Readers]) -> None:
        rules = adapted(written.rules, has_subclasses=True)
        defining = multimap((rule.head.relation, rule) for rule in rules)
        negated = (c.relation for r in rules for c in r.body if isinstance(c, Not | Summary))
        below = reachable(negated, lambda relation: read_by(defining.get(relation, ())))
        self.negates = [each for each in below if each.is_of_triples]
        self.reads = [each for each in read_by(rules) if each.is_of_triples]
        self.feeds = Influence([r for r in rules if r.head.relation.is_of_triples], onwards)

    def bears_on(self, relations: Sequence[Relation]) -> bool:
        return any(each in self.feeds for each in relations)


def in_order(written: Sequence[Written], facts: Descriptions) -> list[Rule]:
    """The axioms among the facts tell which rule can feed which."""
    rules = [rule for each in written for rule in each.rules]
    onwards = cache(lambda: _readers(rules, facts))
    reaches = {
        number: _Reach(each, onwards)
        for number, each in enumerate(written)
        if any(rule.makes_values or not rule.is_positive for rule in each.rules)
    }
    negating = {number: reach for number, reach in reaches.items() if reach.negates}
    concluded = Influence(rules if negating else (), onwards)
    negated = (relation for reach in negating.values() for relation in reach.negates)
    if not any(each.predicate == TYPE or each in concluded for each in negated):
        return rules  # any property may have a domain, so any conclusion may give a class
    taking = {n: each for n, each in reaches.items() if each.negates or each.bears_on(each.reads)}
    places = {number: place for place, number in enumerate(_sorted(taking))}
    return [
        rule for number, each in enumerate(written) for rule in _timed(each, places.get(number))
    ]


def _readers(rules: Sequence[Rule], facts: Descriptions) -> Readers:
    def edges(links: Sequence[Term]) -> Iterator[Args]:
        for link in links:
            pairs = [(s, o) for s, stated in facts.items() for o in stated.get(link, ())]
            yield from pairs if link in _ONE_WAY else [*pairs, *((o, s) for s, o in pairs)]

    implied = (Rule(atom(X, sup, Y), (atom(X, sub, Y),), "") for sub, sup in edges(_OF_PROPERTIES))
    return readers([*adapted(rules, has_subclasses=True), *implied], list(edges(_OF_CLASSES)))


def _sorted(rules: dict[int, _Reach]) -> Iterator[int]:
    """A rule comes after those that feed it. In a cycle, after those that feed its negations."""

    def feeding(among: Sequence[int], negated: bool) -> Callable[[int], list[int]]:
        def before(number: int) -> list[int]:
            read = rules[number].negates if negated else rules[number].reads
            return [other for other in among if rules[other].bears_on(read)]

        return before

    for cycle in map(sorted, strong_components(rules, feeding(list(rules), False))):
        for tied in strong_components(cycle, feeding(cycle, True)):
            yield from sorted(tied)


def _timed(written: Written, place: int | None) -> Iterator[Rule]:
    for number, rule in enumerate(written.rules):
        if not rule.head.relation.is_of_triples:
            yield rule
        elif place is None:
            yield rule._replace(turn=Turn(written.order))
        else:
            name = f"{number}-{written.mark}"
            matches = local(f"matches{name}", *variables([rule.head]))
            args = tuple(Var(f"?_:{n}") for n in range(len(matches.args)))
            took, turn = local(f"took{name}", *args), Turn(written.order, (place, rule.origin))
            yield rule._replace(head=matches)
            yield Rule(took, (Atom(matches.relation, args),), rule.origin, turn=turn)
            yield Rule(rule.head, (Atom(took.relation, matches.args),), rule.origin)
