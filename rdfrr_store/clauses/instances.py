"""The instances of premises that have a given atom, and whose antecedent is possible."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache

from rdfrr_store.clauses.bounds import Bounds
from rdfrr_store.clauses.domain import anything
from rdfrr_store.clauses.proofs.premises import Premise
from rdfrr_store.engine.rows import Rows, distinct
from rdfrr_store.engine.table import Table
from rdfrr_store.logic.clauses import Claim, atom_of
from rdfrr_store.logic.rules import Args, Atom, Call, Condition, Relation, View, atom, substitute
from rdfrr_store.logic.rules import variables as variables_of
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import OWL, RDF, TYPE

Link = tuple[bool, int]
"""A place in a premise: whether it is in the consequent, and the number of the atom there."""

Batch = tuple[Premise, Link | None, list[Args]]
"""Values for the premise's variables, and the place by which they were reached."""

_ANY = Relation(View.ENTAILED)


class Instances:
    def __init__(self, bounds: Bounds, premises: Iterable[Premise]) -> None:
        self.bounds = bounds
        self._terms = bounds.upper.terms
        self.premises = [each for each in premises if self._can_matter(each)]
        self._ground: dict[tuple[bool, Claim], list[Batch]] = defaultdict(list)
        self._general: dict[tuple[bool, Relation], list[tuple[Premise, int]]] = defaultdict(list)
        reads_equality = self._reads_equality()
        for premise in self.premises:
            sides = {False: premise.antecedent, True: premise.consequent}
            if premise.clause.origin == "eq-ref" and not reads_equality:
                del sides[False]
            for is_head, claims in sides.items():
                for number, claim in enumerate(claims):
                    if premise.variables or premise.tests:
                        self._general[is_head, atom_of(claim).relation].append((premise, number))
                    else:
                        self._ground[is_head, claim].append((premise, (is_head, number), [()]))
        self._is_met = cache(self._has_solutions)

    def all_of(self, premise: Premise) -> Batch:
        return premise, None, self._completed(premise, None, {}, Table.unit())

    def with_atoms(self, is_head: bool, relation: Relation, claims: list[Claim]) -> Iterator[Batch]:
        """Those that have one of the atoms, which are all on the relation, on that side."""
        for claim in claims if self._ground else ():
            yield from self._ground.get((is_head, claim), ())
        keys = [relation]
        if relation.view is not View.LOCAL:
            keys += [Relation(View.ENTAILED, TYPE)] * bool(relation.cls) + [_ANY]
        places = [place for key in keys for place in self._general.get((is_head, key), ())]
        rows = self._encoded(claims) if places else None
        for premise, number in places:
            assert rows is not None
            pattern = (premise.consequent if is_head else premise.antecedent)[number][1]
            named = zip(pattern[1:], relation[1:], strict=False)
            is_triple = relation.view is not View.LOCAL
            fixed: dict[Term, Term] = {
                mine: term for mine, term in named if is_triple and term and isinstance(mine, Var)
            }
            given = Table.unifying(self.bounds.upper.engine.encode(pattern), rows)
            link = is_head, number
            if given and (found := self._completed(premise, link, fixed, given)):
                yield premise, link, found

    def has_axioms(self, premise: Premise, fixed: dict[Term, Term]) -> bool:
        axioms = self.bounds.body(premise.clause.antecedent[: premise.axioms])
        if premise.clause.origin == "list" and not axioms:  # only for a member of some list
            member = premise.antecedent[0][1][1 if premise.consequent[0][0] == "share" else 2]
            axioms = (atom(Var("?cell"), RDF.first, member),)
        return not axioms or (
            self._is_met(axioms) and self._is_met(tuple(substitute(a, fixed) for a in axioms))
        )

    def _completed(
        self, premise: Premise, link: Link | None, fixed: dict[Term, Term], given: Table
    ) -> list[Args]:
        """An instance that is ground already is taken as it is: its atoms are looked at later."""
        bounds, known = self.bounds, set(given.variables)
        if not self.has_axioms(premise, fixed):
            return []
        if premise.tests or not known.issuperset(premise.variables):
            linked = premise.antecedent[link[1]] if link and not link[0] else None
            body = [
                each
                for each in bounds.body(premise.clause.antecedent)
                if not isinstance(each, Atom)
                or not known.issuperset(variables_of([each]))
                or not (bounds.is_wide(each.relation) or (linked and each == atom_of(linked)))
            ]
            open_ = (anything(each) for each in premise.clause.universals if each not in known)
            given = bounds.upper.solutions([*(substitute(c, fixed) for c in body), *open_], given)
        rows = self._terms.decode_rows(given.values(premise.variables))
        return self._tested(premise, rows) if bounds.upper.equality and rows else rows

    def _tested(self, premise: Premise, rows: list[Args]) -> list[Args]:
        """The upper program passes a builtin for all the names of an individual if one passes."""
        for test in self.bounds.body(premise.clause.antecedent):
            if isinstance(test, Call) and rows:
                bindings = (
                    dict[Term, Term](zip(premise.variables, row, strict=True)) for row in rows
                )
                asked = [substitute(test, b).args for b in bindings]
                passed = set(test.builtin.solve(list(set(asked))))
                rows = [row for row, args in zip(rows, asked, strict=True) if args in passed]
        return rows

    def _encoded(self, claims: Sequence[Claim]) -> Rows:
        return distinct(self._terms.encode_rows([terms for _, terms in claims], len(claims[0][1])))

    def _has_solutions(self, conditions: Sequence[Condition]) -> bool:
        return bool(self.bounds.upper.solutions(conditions, Table.unit()))

    def _can_matter(self, premise: Premise) -> bool:
        is_renaming = premise.clause.origin.startswith("eq-rep") and not premise.source
        return not is_renaming or bool(self.bounds.upper.equality)

    def _reads_equality(self) -> bool:
        """Whether it can matter that everything is the same as itself."""
        compiled = (each for each in self.bounds.upper.compiled.rules if not each.restates)
        own = (each.clause.antecedent for each in self.premises if each.source)
        conditions = (each for body in (*own, *(r.body for r in compiled)) for each in body)
        return any(
            isinstance(each, Atom) and each.relation.predicate in (None, OWL.sameAs)
            for each in conditions
        )
