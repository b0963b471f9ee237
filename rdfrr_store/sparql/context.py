"""What a pattern is evaluated against."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from enum import Enum, auto
from functools import cached_property
from typing import Any

from rdflib.graph import Graph

from rdfrr_store.engine.chunks import Stream
from rdfrr_store.engine.rows import Mask
from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.caches import Caches
from rdfrr_store.entailment.far_graphs import graphs_able_to_entail
from rdfrr_store.entailment.matching import Trace
from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.entailment.regime import Regime
from rdfrr_store.logic.terms import Term, Triple, Var, is_blank, is_formula
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH
from rdfrr_store.sparql.allow_list import AllowList
from rdfrr_store.sparql.joins import collected
from rdfrr_store.sparql.node_cache import Nodes
from rdfrr_store.storage.dictionary import Dictionary
from rdfrr_store.storage.quads import Scope
from rdfrr_store.syntax.sparql.algebra import Dataset, Pattern, in_scope

NOTHING = frozenset[Var]()

Hints = Sequence[Table]
"""Tables of distinct, fully bound rows that the solutions are going to be joined with.

An evaluation that is given hints must be right about the rows that agree with a row of each hint.
It may leave out the others, or get them wrong: the join that follows drops them anyway.
"""


class Demand(Enum):
    """What becomes of the solutions."""

    ALL = auto()
    """They are put in one table."""
    EACH = auto()
    """Each chunk is used and dropped."""
    PAGE = auto()
    """The first are enough, and they have to be the same ones each time."""
    ANY = auto()
    """One is enough, or one for each of the outer rows."""


@dataclass(frozen=True)
class Context:
    evaluate: Callable[[Pattern, "Context", Hints], Stream]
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
    unused: frozenset[Var] = NOTHING
    """Variables whose values and repeats make no difference to the result."""
    computed: frozenset[Var] = NOTHING
    """Variables of the rows at hand that an expression may have bound."""
    demand: Demand = Demand.ALL
    is_settled: Callable[[Table], Mask] | None = None
    """Within EXISTS: which rows extend an outer row that already has a solution."""
    is_volatile: bool = False
    """Whether the request has a function that is never the same twice."""
    within_source: bool = False
    """Whether each connected subgraph has to match within one graph."""
    prefixes: Mapping[str, str] = field(default_factory=dict)
    """Those of the store, for showing the result."""
    now: datetime = field(default_factory=lambda: datetime.now(UTC))
    services: dict[tuple[Term, Pattern], Table] = field(default_factory=dict)
    """All the solutions of each SERVICE that has been asked without bindings."""
    trace: Trace | None = None
    as_graph: Callable[[Scope], Graph] | None = None
    """Some graphs as rdflib's, under the options of the request. For a registered function."""

    @property
    def terms(self) -> Dictionary:
        return self.caches.terms

    @cached_property
    def reasoner(self) -> Reasoner:
        return self.caches.reasoner(self.scope, self.caches.for_goals(self.regime))

    def solutions(self, pattern: Pattern, hints: Hints = ()) -> Table:
        chunks = self.evaluate(pattern, self.but(demand=Demand.ALL), hints)
        return collected(chunks, in_scope(pattern))

    def but(self, **changes: Any) -> "Context":
        """As `dataclasses.replace`, but quicker, and for the same active graph and regime."""
        if all(getattr(self, name) is value for name, value in changes.items()):
            return self
        changed = object.__new__(Context)
        vars(changed).update(vars(self), **changes)
        return changed

    def alone(self) -> "Context":
        """For a pattern that does not see the rows around it."""
        return self.but(outer=self.pinned, is_settled=None, unused=NOTHING)

    def unsettled(self, table: Table) -> Table:
        has_outer = self.is_settled and all(v in table.variables for v in self.outer.variables)
        return table.where(~self.is_settled(table)) if self.is_settled and has_outer else table

    def is_named(self, graph: Term) -> bool:
        """rdflib calls a nameless Graph by a blank node; to its user that is the default graph."""
        is_default = graph == DEFAULT_GRAPH or (graph == self.home and is_blank(graph))
        return not is_default and not is_formula(graph)

    def apart(self, options: Iterable[Sequence[Triple]] = ((),)) -> list["Context"]:
        """One for each graph of the active one that may match the patterns of an option."""
        graphs = self.scope
        if graphs is None:
            able = graphs_able_to_entail(options, self.caches, self.regime)
            graphs = frozenset([DEFAULT_GRAPH, *able])
        inner = self.alone().but(within_source=False)
        return [replace(inner, scope=frozenset([graph])) for graph in sorted(graphs)]

    def over(self, dataset: Dataset | None) -> "Context":
        if dataset is None:
            return self
        named = tuple(dict.fromkeys(dataset.named))
        return replace(self, scope=frozenset(dataset.default), named=named)
