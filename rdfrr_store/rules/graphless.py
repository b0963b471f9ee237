"""SPARQL's own evaluation, on rows that a rule has bound and with no graph behind them."""

from collections.abc import Sequence
from functools import cache

import pyoxigraph as ox
from rdflib.store import Store

from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.caches import Caches
from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.entailment.regime import Regime
from rdfrr_store.logic.rules import Args
from rdfrr_store.logic.terms import Var
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH
from rdfrr_store.sparql.allow_list import AllowList
from rdfrr_store.sparql.context import Context
from rdfrr_store.sparql.node_cache import Nodes
from rdfrr_store.sparql.patterns import evaluate
from rdfrr_store.storage.handle import Handle
from rdfrr_store.storage.quads import Quads

_NOTHING = Regime("none")


def scratch(
    variables: Sequence[Var], rows: Sequence[Args], base: str | None
) -> tuple[Table, Context]:
    caches = _empty().fresh()
    nodes = Nodes(caches.terms, _no_store())
    context = Context(
        evaluate, caches, nodes, _NOTHING, AllowList(), DEFAULT_GRAPH, None, base=base
    )
    cells = caches.terms.encode_as_written([term for row in rows for term in row])
    return Table(tuple(variables), cells.reshape(len(rows), len(variables)).T.copy()), context


_no_store = cache(Store)


@cache
def _empty() -> Caches:
    quads = Quads(Handle(ox.Store()))
    return Caches(quads, lambda facts, _, regime: Reasoner(facts, regime, ()), frozenset(), None)
