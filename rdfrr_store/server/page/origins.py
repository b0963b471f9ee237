"""Of the rows that the page shows: which are inferred, and the proof of one.

Whatever the form of the query, both questions are put to the SELECT that lies under it.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from rdfrr_store.explain.proof import Proof
from rdfrr_store.logic.rules import Args
from rdfrr_store.logic.terms import NULL, Var, is_blank
from rdfrr_store.logic.vocabulary import TRUE
from rdfrr_store.server.call import Call
from rdfrr_store.syntax.nodes import to_node
from rdfrr_store.syntax.sparql.algebra import Bgp, Bind, Group, InlineData, Query, Select

_ANY_TRIPLE = Var("?s"), Var("?p"), Var("?o")


def inferred(rows: Sequence[Args], query: Query, call: Call) -> list[bool]:
    """A row is inferred if the query does not give it without inference, on any of its pages."""

    def plain(asked: Query) -> set[Args]:
        return set(call.answer(asked, entailment="none").term_rows())

    if query.form == "ASK":
        return [row not in plain(query) for row in rows]
    asserted: set[Args] = set()
    for select, solutions in _origins(rows, query):
        found = plain(replace(query, form="SELECT", select=_narrowed(select, solutions.values())))
        asserted.update(row for row, solution in solutions.items() if solution in found)
    return [row not in asserted for row in rows]


def proof_of(row: Args, query: Query, call: Call) -> Proof | None:
    store = call.served.store
    for select, solutions in _origins([row], query):
        nodes = [None if term == NULL else to_node(term, store) for term in solutions[row]]
        asked = replace(query, form="SELECT", select=select)
        if proof := store.why(nodes, call.served.graph, query=asked, **call.options):
            return proof
    return None


def _origins(rows: Sequence[Args], query: Query) -> Iterator[tuple[Select, dict[Args, Args]]]:
    """Each SELECT that rows can have come from, with the solution that would make each of them."""
    select = replace(query.select, order=(), offset=0, limit=None)
    if query.form == "DESCRIBE":
        select = Select(Group((Bgp((_ANY_TRIPLE,)),)))
    templates: dict[str, Sequence[Args]] = {
        "SELECT": [select.variables],
        "ASK": [(TRUE,)],
        "CONSTRUCT": [quad[:3] for quad in query.template],
        "DESCRIBE": [_ANY_TRIPLE],
    }
    for template in templates[query.form]:
        names = tuple({part: None for part in template if isinstance(part, Var)})
        solutions = {
            row: tuple(row[template.index(name)] for name in names)
            for row in rows
            if _fits(row, template)
        }
        if solutions:
            yield replace(select, variables=names), solutions


def _fits(row: Args, template: Args) -> bool:
    return all(
        term == row[template.index(part)]
        if isinstance(part, Var)
        else term == part or (is_blank(term) and is_blank(part))
        for term, part in zip(row, template, strict=True)
    )


def _narrowed(select: Select, solutions: Iterable[Args]) -> Select:
    """To what is compatible with these. It gives copies, as a join fills in what is unbound."""
    values = tuple({tuple(None if t == NULL else t for t in each): None for each in solutions})
    copies = [Bind(Var(f"?_:copy of {name}"), name) for name in select.variables]
    where = Group((InlineData(select.variables, values), Group((select, *copies))))
    return Select(where, variables=tuple(copy.variable for copy in copies))
