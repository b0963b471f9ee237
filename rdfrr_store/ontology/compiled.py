"""What a regime makes of a schema."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from rdfrr_store.logic.lazy import lazy
from rdfrr_store.logic.rules import Args, Condition, Listing, Merge, Rule, atom
from rdfrr_store.logic.schemes import Ontology, Scheme
from rdfrr_store.logic.terms import Term, Triple, Var
from rdfrr_store.logic.vocabulary import OWL
from rdfrr_store.ontology.class_expressions import RESTRICTIONS
from rdfrr_store.ontology.schema import CELLS, Schema

X, Y, Z, P = map(Var, ("?x", "?y", "?z", "?p"))


@dataclass(frozen=True)
class Compiled:
    ontology: Ontology = field(default_factory=Ontology)
    merges: Sequence[Merge] = ()

    @lazy
    def rules(self) -> list[Rule]:
        """One for every axiom. No query needs them all."""
        return list(self.ontology.every_rule())

    @property
    def subclasses(self) -> Sequence[Args]:
        return self.ontology.class_edges.rows


def rule(name: str, head: Triple, *body: Triple | Condition, restates: bool = False) -> Rule:
    return Rule(atom(*head), conditions(*body), name, restates)


def conditions(*body: Triple | Condition) -> tuple[Condition, ...]:
    return tuple([each if isinstance(each, Condition) else atom(*each) for each in body])


def scheme(
    schema: Schema,
    make: Callable[..., Rule],
    kinds: Sequence[Term],
    side: int,
    rest: Callable[[Term], Iterable[Args]],
    arrange: Callable[[list[Args]], list[Args]] = list,
    concluded: Callable[[], Iterable[Term]] | None = None,
) -> list[Scheme]:
    """A W3C rule, unless the graph has no axiom for it.

    Unless `concluded` lists them, what it concludes is on one side of the first kind of axiom.
    """
    if not schema[kinds[0]]:
        return []

    def rows() -> list[Args]:
        schema.read([kinds[0]] + [OWL.onProperty] * (kinds[0] in RESTRICTIONS))
        firsts = concluded() if concluded else (pair[side] for pair in schema.pairs(kinds[0]))
        return arrange([(first, *each) for first in dict.fromkeys(firsts) for each in rest(first)])

    def tables() -> list[Listing]:
        by_width: dict[int, list[Args]] = {}
        for row in rows():
            by_width.setdefault(len(row), []).append(row)
        return list(map(Listing, by_width.values()))

    read = (*kinds, OWL.onProperty, *CELLS)
    return [Scheme(make, rest, lambda: schema.kept((make, kinds, side), read, tables))]


def along(schema: Schema, make: Callable[..., Rule], kind: Term, side: int) -> list[Scheme]:
    """For axioms of one triple. `make` takes the term on this side, and then the other."""
    axioms = schema[kind]
    return scheme(schema, make, (kind,), side, lambda end: zip(axioms.opposite(side, end)))
