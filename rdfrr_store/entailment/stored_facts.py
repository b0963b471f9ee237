"""What a reasoner asks of the stored triples without rules: axioms, and where a name is used."""

from collections.abc import Collection, Iterable, Sequence, Set
from itertools import chain

import numpy as np

from rdfrr_store.engine.engine import Engine
from rdfrr_store.engine.facts import FactReader, Facts
from rdfrr_store.engine.rows import concatenate, distinct
from rdfrr_store.entailment.equality import Equality
from rdfrr_store.entailment.merged_facts import MergedFacts
from rdfrr_store.entailment.regime import Regime, has_owl
from rdfrr_store.logic.rules import (
    Args,
    Atom,
    Condition,
    Members,
    Relation,
    View,
)
from rdfrr_store.logic.terms import Term, Triple, Var
from rdfrr_store.logic.vocabulary import OWL, RDF, TYPE, is_standard
from rdfrr_store.ontology.axioms import Stored
from rdfrr_store.ontology.imports import missing_imports
from rdfrr_store.ontology.schema import CELLS, LIST_AXIOMS, Schema, relation_of
from rdfrr_store.rewrite.program import Program
from rdfrr_store.storage.source import TriplePattern

IMPORTS = (
    Relation(View.STORED, OWL.imports),
    Relation(View.STORED, OWL.versionIRI),
    Relation(View.STORED, TYPE, OWL.Ontology),
)

_DETAILS = (OWL.hasSelf, OWL.withRestrictions, OWL.minCardinality, OWL.minQualifiedCardinality)
_ALSO_READ = (OWL.sameAs, OWL.imports)
_COUNTED_AHEAD = 32_000
_READ_AHEAD = 500
_FEW_NAMES = 200
_FEW_TRIPLES = 64
"""Reading them is quicker than looking for each kind of axiom."""
_S, _O = map(Var, ("?s", "?o"))


class StoredFacts:
    def __init__(self, facts: Facts, equality: Equality) -> None:
        self._facts = facts
        self._equality = equality
        self._is_far = facts.source.can_join
        self.renew()

    def renew(self) -> None:
        """After the equality has changed."""
        facts, equality = self._facts, self._equality
        self.reader: FactReader = MergedFacts(facts, equality) if equality else facts
        self._engine = Engine(Program(()), self.reader)

    def schema(self, regime: Regime) -> Schema:
        kinds = regime.kinds_of_axiom
        if self._is_far and kinds:
            self._look_ahead(kinds)
        used = self._facts.source.vocabulary(_FEW_TRIPLES) if kinds and not self._equality else None
        possible = kinds if used is None else used.intersection(kinds)
        present = {kind for kind in possible if self._count(_pattern(kind), 1)}
        return Schema(Stored(self._ask, self._count, self._name, self._is_far), kinds, present)

    def _look_ahead(self, kinds: Sequence[Term]) -> None:
        """One request shows which kinds there are, and a second counts the larger ones. Those that
        are small enough come in a third, and their blank nodes in a fourth."""
        source = self._facts.source
        without = source.look_ahead([_open(each) for each in (*kinds, *_DETAILS, *_ALSO_READ)])
        has_lists = any(_open(each) not in without for each in LIST_AXIOMS if each in kinds)
        wanted = map(_open, (*kinds, *_DETAILS, *CELLS * has_lists))
        present = [each for each in wanted if each not in without]
        source.count_ahead(present, _COUNTED_AHEAD)
        source.look_ahead(present, _READ_AHEAD)

    def missing_imports(self, regime: Regime) -> list[Triple]:
        has_any = has_owl(regime.entailment) and self._count(_pattern(OWL.imports), 1)
        return missing_imports(self._ask) if has_any else []

    def relations_with(self, names: Collection[Term]) -> set[Relation] | None:
        """The stored relations in which one of the names occurs, or None if there are too many."""
        if len(names) > _FEW_NAMES or self._is_far:
            return None
        terms = self._facts.terms
        keys = terms.encode(list(names))[None]
        found = [self._facts.read(None, (n,), keys).lookup((n,), keys)[1] for n in (0, 2)]
        _, predicates, objects = self._equality.normalise(concatenate(found))
        kinds = distinct(np.array((predicates, objects * (predicates == terms.number(TYPE)))))
        changed = stored_relations((p, p, o) for p, o in terms.decode_rows(kinds))
        changed.update(Relation(View.STORED, name) for name in names)
        return changed.union(Relation(View.STORED, TYPE, name) for name in names)

    def is_in_schema(self, schema: Schema, names: Collection[Term], using: Set[Relation]) -> bool:
        """Whether an axiom may have one of the names, given the relations that do."""
        cells = CELLS if any(schema[each] for each in LIST_AXIOMS) else ()
        patterns = map(_pattern, (*schema.kinds, *cells))
        read = (self._equality.on_representatives(each).relation for each in patterns)
        return schema.has_derived or any(map(is_standard, names)) or not using.isdisjoint(read)

    def keep_lists(self, schema: Schema, cliques: Sequence[Sequence[int]]) -> None:
        """Read the lists of the axioms now, if merging these members could fork one."""
        if any(schema[each] for each in LIST_AXIOMS):
            members = np.fromiter(chain.from_iterable(cliques), np.int64)[None]
            if self.reader.read(self._name(RDF.first), (0,), members).has(members, (0,)).any():
                schema.read_every_list()

    def _ask(self, conditions: Sequence[Condition], wanted: Sequence[Var]) -> list[Args]:
        table = self._engine.solve(list(map(self._equality.on_representatives, conditions)), wanted)
        return self._facts.terms.decode_rows(table.rows)

    def _count(self, pattern: Atom, cap: int) -> int:
        pattern = self._equality.on_representatives(pattern)
        if pattern.relation.cls:
            return self.reader.count(Members(frozenset([pattern.relation.cls]), pattern.args), cap)
        return self.reader.count(pattern, cap)

    def _name(self, term: Term) -> Term:
        return self._equality.representative.get(term, term)


def stored_relations(triples: Iterable[Triple]) -> set[Relation]:
    """Those that hold one of the triples."""
    changed = {Relation(View.STORED)}
    for _, predicate, object_ in triples:
        changed.add(Relation(View.STORED, predicate))
        if predicate == TYPE:
            changed.add(Relation(View.STORED, TYPE, object_))
    return changed


def _open(kind: Term) -> TriplePattern:
    _, predicate, cls = relation_of(kind, View.STORED)
    return None, predicate, cls


def _pattern(kind: Term) -> Atom:
    relation = relation_of(kind, View.STORED)
    return Atom(relation, (_S,) if relation.cls else (_S, _O))
