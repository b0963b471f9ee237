"""An ontology as rules that are made on request."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from rdfrr_store.logic.rules import Args, Builtin, Listing, Rule
from rdfrr_store.logic.terms import Term


class Scheme(NamedTuple):
    """A rule with one instance for each axiom. Given variables, `make` gives the generic rule."""

    make: Callable[..., Rule]
    """Takes the class or the property that the rule concludes, and the rest of the axiom."""
    rest: Callable[[Term], Iterable[Args]]
    """Of each axiom that concludes this."""
    tables: Callable[[], Sequence[Listing]]
    """All the axioms. The rows of one table have one width."""

    def rules_for(self, concluded: Term) -> list[Rule]:
        return [self.make(concluded, *rest) for rest in self.rest(concluded)]

    def rows(self) -> Iterator[Args]:
        return (row for table in self.tables() for row in table.rows)


class Ontology(NamedTuple):
    """There can be far more axioms than any goal reaches, so they become rules on request."""

    rules: Sequence[Rule] = ()
    of_classes: Sequence[Scheme] = ()
    of_properties: Sequence[Scheme] = ()
    subclasses_of: Callable[[Term], Iterable[Term]] = lambda cls: ()
    class_edges: Listing = Listing(())
    instances: Callable[[int], int] = lambda cap: 0
    """About how many rules the schemes stand for, up to a cap."""
    unread: Callable[[int], int] = lambda cap: 0
    """How many axioms have not been read yet, up to a cap."""
    edges_on_demand: Callable[[Listing], Builtin | None] = lambda others: None
    """`class_edges` and some others, where it would cost too much to list them."""

    def every_rule(self) -> Iterator[Rule]:
        yield from self.rules
        for scheme in (*self.of_properties, *self.of_classes):
            yield from (scheme.make(*row) for row in scheme.rows())
