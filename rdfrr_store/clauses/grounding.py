"""The ground clauses that some starting clauses are connected to.

An atom in a consequent matters only together with a clause that has it in the antecedent, and
the other way round. So if the premises have a model without the starting clauses, these instances
are enough to tell whether they have one with them. They are gathered breadth first.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from rdfrr_store.clauses.instances import Batch, Instances, Link
from rdfrr_store.clauses.proofs.premises import Premise
from rdfrr_store.explain.steps import Kind
from rdfrr_store.limits import meter
from rdfrr_store.logic.clauses import Claim
from rdfrr_store.logic.rules import Args, Relation, View
from rdfrr_store.logic.terms import is_literal
from rdfrr_store.logic.vocabulary import OWL, TYPE

Literals = tuple[int, ...]
"""A clause as a SAT solver has it: an atom's number for the consequent, its negative otherwise."""

CONSEQUENCES, CAUSES = -1, 1

_AT_ONCE = 10_000
_TRUE, _FALSE = -1, 0
"""In the place of the number of an atom whose truth is known."""


class Instance(NamedTuple):
    premise: Premise
    values: Args


class Grounding:
    def __init__(self, instances: Instances, also: Collection[int] = ()) -> None:
        """`also` has `CONSEQUENCES` or `CAUSES`, to gather them for every atom that it meets."""
        self.instances = instances
        self.claims: list[Claim] = [(None, ())]
        """By number, from 1."""
        self.clauses: dict[Literals, Instance] = {}
        """Without the atoms that hold by rules."""
        self._numbers: dict[Claim, int] = {}
        self._also = also
        self._wanted: set[int] = set()
        self._frontier: list[int] = []

    def number(self, claim: Claim) -> int | None:
        """None for an atom whose truth is known."""
        number = self._numbers[claim]
        return number if number > 0 else None

    def holds(self, claim: Claim) -> bool:
        return self._numbers[claim] == _TRUE

    def start(self, premises: Iterable[Premise]) -> None:
        self._add(map(self.instances.all_of, premises))

    def ask(self, claims: Sequence[Claim]) -> None:
        """Start from whatever can conclude these atoms."""
        self._learn(claims)
        for number in filter(None, map(self.number, claims)):
            self._want(number)

    def grow(self) -> bool:
        """Go one step further, or say False if all has been gathered."""
        frontier, self._frontier = self._frontier, []
        for is_head in (True, False):
            claims = [self.claims[abs(each)] for each in frontier if (each > 0) == is_head]
            for relation, alike in _by_relation(claims).items():
                for start in range(0, len(alike), _AT_ONCE):
                    some = alike[start : start + _AT_ONCE]
                    self._add(self.instances.with_atoms(is_head, relation, some))
        return bool(frontier)

    def complete(self) -> None:
        while self.grow():
            pass

    def _add(self, batches: Iterable[Batch]) -> None:
        found = [each for batch in batches for each in _filled(batch)]
        self._learn([claim for *_, left, right in found for claim in (*left, *right)])
        number = self._numbers.__getitem__
        for instance, link, left, right in found:
            sides = list(map(number, left)), list(map(number, right))
            is_tautology = not set(sides[0]).isdisjoint(sides[1])
            if is_tautology or _FALSE in sides[0] or _TRUE in sides[1]:
                continue
            literals = {*(-n for n in sides[0] if n > 0), *(n for n in sides[1] if n > 0)}
            self.clauses.setdefault(tuple(sorted(literals)), instance)
            linked = link and sides[link[0]][link[1]] * (1 if link[0] else -1)
            for each in literals:
                if each != linked:
                    self._want(-each)

    def _want(self, literal: int) -> None:
        for each in (literal, *(sign * abs(literal) for sign in self._also)):
            if each not in self._wanted:
                self._wanted.add(each)
                self._frontier.append(each)

    def _learn(self, claims: Iterable[Claim]) -> None:
        bounds = self.instances.bounds
        new = [claim for claim in dict.fromkeys(claims) if claim not in self._numbers]
        for relation, alike in _by_relation(new).items():
            args = [t if name else t[:1] if relation.cls else t[::2] for name, t in alike]
            holding = bounds.holding(relation, bounds.upper.terms.encode_rows(args, len(args[0])))
            is_settled = bounds.is_settled(relation)
            for claim, holds in zip(alike, holding.tolist(), strict=True):
                self._numbers[claim] = (
                    _TRUE if holds else _FALSE if is_settled else len(self.claims)
                )
                if not (holds or is_settled):
                    self.claims.append(claim)


def _by_relation(claims: Iterable[Claim]) -> dict[Relation, list[Claim]]:
    groups: dict[tuple[str | None, ...], list[Claim]] = defaultdict(list)
    for claim in claims:
        name, terms = claim
        groups[(name,) if name else (terms[1], terms[2] if terms[1] == TYPE else None)].append(
            claim
        )
    return {
        Relation(View.ENTAILED if key[1:] else View.LOCAL, *key): alike
        for key, alike in groups.items()
    }


def _filled(batch: Batch) -> Iterator[tuple[Instance, Link | None, list[Claim], list[Claim]]]:
    premise, link, rows = batch
    claims = (*premise.antecedent, *premise.consequent)
    meter().count_ground(len(rows) * sum(len(terms) or 1 for _, terms in claims))
    size = len(premise.antecedent)
    is_standard = premise.kind is Kind.PREMISE and not premise.source
    is_merge = is_standard and any(terms[1:2] == (OWL.sameAs,) for _, terms in premise.consequent)
    for row in rows:
        value = dict[str, str](zip(premise.variables, row, strict=True)).get
        filled = [(name, tuple(map(value, terms, terms))) for name, terms in claims]
        if not (is_merge and any(map(is_literal, filled[-1][1]))):  # literals are never merged
            yield Instance(premise, row), link, filled[:size], filled[size:]
