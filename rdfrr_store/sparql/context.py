"""What a pattern is evaluated against."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import cached_property

from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.caches import Caches
from rdfrr_store.entailment.matching import Trace
from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.entailment.regime import Regime
from rdfrr_store.logic.terms import Term, Var, is_blank, is_formula
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH
from rdfrr_store.sparql.allow_list import AllowList
from rdfrr_store.sparql.node_cache import Nodes
from rdfrr_store.storage.dictionary import Dictionary
from rdfrr_store.storage.quads import Scope
from rdfrr_store.syntax.sparql.algebra import Dataset, Pattern

Hints = Sequence[Table]
"""Tables of distinct, fully bound rows that the solutions are going to be joined with.

An evaluation that is given hints must be right about the rows that agree with a row of each hint.
It may leave out the others, or get them wrong: the join that follows drops them anyway.
"""


@dataclass(frozen=True)
class Context:
    evaluate: Callable[[Pattern, "Context", Hints], Table]
    caches: Caches
    nodes: Nodes
    regime: Regime
    allowed: AllowList
    home: Term
    """The graph that the request was made on, or the default graph of the union that it was."""
    scope: Scope
    """The active graph."""
    named: tuple[Term, ...] | None = None
    """The graphs that GRAPH can reach, or None for those of the store."""
    base: str | None = None
    pinned: Table = field(default_factory=Table.unit)
    """One row that is in scope everywhere: rdflib's initBindings."""
    outer: Table = field(default_factory=Table.unit)
    """The rows that every group starts from: `pinned`, and within EXISTS the rows being tested."""
    unused: frozenset[Var] = frozenset()
    """Variables whose values and repeats make no difference to the result."""
    within_source: bool = False
    """Whether each connected subgraph has to match within one graph."""
    prefixes: Mapping[str, str] = field(default_factory=dict)
    """Those of the store, for showing the result."""
    now: datetime = field(default_factory=lambda: datetime.now(UTC))
    trace: Trace | None = None

    @property
    def terms(self) -> Dictionary:
        return self.caches.terms

    @cached_property
    def reasoner(self) -> Reasoner:
        return self.caches.reasoner(self.scope, self.regime)

    def solutions(self, pattern: Pattern, hints: Hints = ()) -> Table:
        return self.evaluate(pattern, self, hints)

    def is_named(self, graph: Term) -> bool:
        """rdflib calls a nameless Graph by a blank node; to its user that is the default graph."""
        is_default = graph == DEFAULT_GRAPH or (graph == self.home and is_blank(graph))
        return not is_default and not is_formula(graph)

    def apart(self) -> list["Context"]:
        """One for each graph of the active one."""
        graphs = self.scope
        if graphs is None:
            graphs = frozenset(self.caches.quads.all_graphs())
        inner = replace(self, within_source=False, outer=self.pinned, unused=frozenset())
        return [replace(inner, scope=frozenset([graph])) for graph in sorted(graphs)]

    def over(self, dataset: Dataset | None) -> "Context":
        if dataset is None:
            return self
        named = tuple(dict.fromkeys(dataset.named))
        return replace(self, scope=frozenset(dataset.default), named=named)
