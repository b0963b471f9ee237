"""SPARQL Update. WHERE sees inferences; only asserted triples change."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace

from rdfrr_store.engine.table import Table
from rdfrr_store.errors import ParseError, QueryError, RdfrrWarning
from rdfrr_store.files.documents import ACCEPT, downloaded
from rdfrr_store.logic.terms import Quad, Term
from rdfrr_store.ontology.literals import string_spellings
from rdfrr_store.ontology.padding import without_padding
from rdfrr_store.sparql.allow_list import Refused
from rdfrr_store.sparql.context import Context
from rdfrr_store.sparql.query import admitted
from rdfrr_store.sparql.respelled import as_stored, twins_of, with_twins
from rdfrr_store.sparql.templates import fill, is_well_formed
from rdfrr_store.storage.quads import Quads
from rdfrr_store.syntax.sparql.algebra import (
    Load,
    Manage,
    Modify,
    Operation,
    Template,
    Transfer,
    Update,
)

Change = tuple[bool, Quad]
"""A quad that was added, or else removed."""


def run_update(update: Update, new_context: Callable[[], Context]) -> list[Change]:
    """Carry out all the operations, or none. Each gets a context that sees the ones before."""
    changes: list[Change] = []
    quads = admitted(update.mentions, new_context()).caches.quads
    twins = twins_of(update.mentions, quads)
    with quads.atomically():
        for operation in update.operations:
            context = admitted(update.mentions, new_context())
            _Writer(context, quads, twins, changes).run(operation)
    return changes


@dataclass
class _Writer:
    context: Context
    quads: Quads
    twins: Mapping[Term, Term]
    changes: list[Change] = field(default_factory=list)

    @property
    def default(self) -> Term:
        return self.context.home

    def run(self, operation: Operation) -> None:
        match operation:
            case Modify():
                self._modify(operation)
            case Load():
                self._load(operation)
            case Manage("CREATE", graph, silent):
                if self.quads.has_graph(graph) and not silent:
                    raise QueryError(f"CREATE: the graph {graph} already exists")
                self.quads.add_graph(graph)
            case Manage(action, target, silent):
                for graph in self._graphs(action, target, silent):
                    self._empty(graph, drop=action == "DROP")
            case Transfer():
                self._transfer(operation)

    def _modify(self, modify: Modify) -> None:
        context, table = replace(self.context, base=modify.base), Table.unit()
        if modify.with_graph:
            context = replace(context, scope=frozenset([modify.with_graph]))
        if modify.where is not None:
            where = with_twins(modify.where, self.twins, context)
            table = context.over(modify.dataset).solutions(where)
        default = modify.with_graph or self.default
        added = list(filter(is_well_formed, fill(modify.insert, table, context.terms, default)))
        deleted = fill(modify.delete, table, context.terms, default)
        removed = [
            (subject, predicate, spelling, graph)
            for subject, predicate, object_, graph in deleted
            for spelling in string_spellings(object_)
        ]
        if context.scope is None:  # the default graph is the union, so delete from all of it
            in_union = [quad for quad in removed if quad[3] == self.default]
            removed += (found for quad in in_union for found in self._anywhere(quad))
        self._note(False, self.quads.remove(self._as_stored(removed, modify.delete)))
        added = without_padding(self._as_stored(added, modify.insert), "INSERT")
        self._note(True, self.quads.add(added))

    def _anywhere(self, quad: Quad) -> list[Quad]:
        subject, predicate, object_, _ = quad
        spellings = {object_, self.twins.get(object_, object_)}
        found = (
            q for each in spellings for q in self.quads.match((subject, predicate, each), None)
        )
        return [(subject, predicate, object_, graph) for *_, graph in found]

    def _as_stored(self, quads: list[Quad], template: Template) -> list[Quad]:
        twins = {o: self.twins[o] for _, _, o, _ in template if o in self.twins}
        return [as_stored(quad, twins, self.quads) for quad in quads] if twins else quads

    def _load(self, load: Load) -> None:
        url = load.document[1:-1]
        try:
            content, media_type = self.context.allowed.fetch("LOAD", url, {"Accept": ACCEPT})
            quads = downloaded(content, url, media_type, load.graph or self.default)
        except (QueryError, ParseError) as error:
            if not load.silent:
                raise
            if isinstance(error, Refused):
                warnings.warn(str(error), RdfrrWarning, stacklevel=2)
            return
        self._note(True, self.quads.add(without_padding(quads, url)))

    def _transfer(self, transfer: Transfer) -> None:
        source, target = transfer.source or self.default, transfer.target or self.default
        if source == target or not self._graphs(transfer.action, source, transfer.silent):
            return
        triples = [quad[:3] for quad in self.quads.match((None, None, None), frozenset([source]))]
        if transfer.action != "ADD":
            self._empty(target, drop=False)
        self.quads.add_graph(target)
        self._note(True, self.quads.add((*triple, target) for triple in triples))
        if transfer.action == "MOVE":
            self._empty(source, drop=True)

    def _graphs(self, action: str, target: str, silent: bool) -> list[Term]:
        if target in ("DEFAULT", "NAMED", "ALL"):
            named = [] if target == "DEFAULT" else self.quads.named_graphs()
            default = [] if target == "NAMED" else [self.default]
            return default + [graph for graph in named if self.context.is_named(graph)]
        if target == self.default or self.quads.has_graph(target):
            return [target]
        if silent:
            return []
        raise QueryError(f"{action}: there is no graph {target}; write {action} SILENT to go on")

    def _empty(self, graph: Term, drop: bool) -> None:
        self._note(
            False, self.quads.remove(self.quads.match((None, None, None), frozenset([graph])))
        )
        if drop:
            self.quads.remove_graph(graph)

    def _note(self, added: bool, quads: Iterable[Quad]) -> None:
        self.changes += ((added, quad) for quad in quads)
