"""rdflib's `Result`, as this store gives it. Any thread may read one at any time."""

from collections.abc import Iterable, Iterator, Mapping, MutableSequence, Sequence
from functools import lru_cache, partial
from itertools import chain, islice
from typing import IO, Any, cast

from rdflib.query import Result, ResultRow
from rdflib.term import Identifier, Literal, Node, Variable

from rdfrr_store.engine.table import Table
from rdfrr_store.logic.printing import Printer
from rdfrr_store.logic.rules import Args
from rdfrr_store.logic.terms import NULL, literal
from rdfrr_store.logic.vocabulary import XSD
from rdfrr_store.sparql.node_cache import Nodes
from rdfrr_store.syntax.nodes import from_node
from rdfrr_store.syntax.sparql.algebra import Query
from rdfrr_store.syntax.text import printable

_ROWS_AT_ONCE = 4_096
_ROWS_SHOWN = 50
_OF_NO_ROWS = {literal("0", XSD.integer), literal(""), NULL}
"""What COUNT, SUM, GROUP_CONCAT and MAX give for them."""

Bindings = MutableSequence[Mapping[Variable, Identifier]]


class Answer(Result):
    """An rdflib `Result` that also shows in a notebook, and converts to a DataFrame.

    A graph has a row for each triple, and the answer to an ASK has one row.
    """

    incomplete: tuple[str, ...] = ()
    """The reasons why answers may be missing."""

    def __init__(self, form: str, bound: Mapping[str, str], declared: Mapping[str, str]) -> None:
        super().__init__(form)
        self._bound, self._declared = bound, declared

    @property
    def prefixes(self) -> dict[str, str]:
        """Those of the store, and over them those of the query."""
        return {**self._bound, **self._declared}

    @property
    def names(self) -> list[str]:
        if self.type == "SELECT":
            return list(map(str, self.vars or ()))
        return ["answer"] if self.type == "ASK" else ["subject", "predicate", "object"]

    def to_pandas(self, *, terms: bool = False) -> Any:
        """A DataFrame of Python values, or with `terms` of rdflib's. Needs the extra `pandas`."""
        from rdfrr_store.sparql.dataframes import data_frame

        frame = data_frame(self.names, self._node_rows(), terms)
        if self.incomplete:
            frame.attrs["incomplete"] = self.incomplete
        return frame

    def term_chunks(self) -> Iterator[list[Args]]:
        """The rows in our own terms, with `NULL` for unbound. No chunk is empty."""
        rows = (
            tuple(NULL if node is None else from_node(node) for node in row)
            for row in self._node_rows()
        )
        return iter(lambda: list(islice(rows, _ROWS_AT_ONCE)), [])

    def term_rows(self) -> Iterator[Args]:
        return chain.from_iterable(self.term_chunks())

    def _node_rows(self) -> Iterable[Sequence[Node | None]]:
        if self.type == "ASK":
            return [(Literal(self.askAnswer),)]
        return cast(Iterable[ResultRow], self) if self.graph is None else self.graph

    def _size(self) -> str:
        unit = "row" if self.graph is None else "triple"
        return f"{len(self):,} {unit}{'s' * (len(self) != 1)}"

    def __repr__(self) -> str:
        content = self.askAnswer if self.type == "ASK" else self._size()
        return f"<{self.type} result: {content}{', perhaps incomplete' * bool(self.incomplete)}>"

    def _repr_html_(self) -> str:
        from rdfrr_store.syntax.notebook import html_table

        printer, rows = Printer(self.prefixes), list(islice(self.term_rows(), _ROWS_SHOWN))
        return html_table(
            self.names,
            (cells(row, printer) for row in (rows if self.graph is None else sorted(rows))),
            f"The first {_ROWS_SHOWN} of " * (len(self) > _ROWS_SHOWN) + self._size(),
            [f"Answers may be missing: {reason}" for reason in self.incomplete],
        )


class SelectResult(Answer):
    """It holds a table of numbers, and makes rdflib's terms as the rows are read."""

    def __init__(
        self, table: Table, nodes: Nodes, bound: Mapping[str, str], declared: Mapping[str, str]
    ) -> None:
        super().__init__("SELECT", bound, declared)
        self.vars = [Variable(variable.name) for variable in table.variables]
        self._table: Table | None = table
        self._nodes = nodes

    @property
    def bindings(self) -> Bindings:
        if self._table is not None:  # from now on the list is the result: the caller may change it
            names = [Variable(variable.name) for variable in self._table.variables]
            self._bindings = [
                {name: node for name, node in zip(names, row, strict=True) if node is not None}
                for row in self._rows(self._table)
            ]
            self._table = None
        return super().bindings

    @bindings.setter
    def bindings(self, rows: Any) -> None:
        self._table, self._bindings = None, list(rows)

    def __len__(self) -> int:
        return len(self._bindings if self._table is None else self._table)

    def __iter__(self) -> Iterator[ResultRow]:
        """Unlike rdflib, this does not skip a row in which nothing is bound."""
        if (table := self._unchanged_table()) is None:
            return (ResultRow(row, self.vars or []) for row in self.bindings)
        return self._rows(table)

    def term_chunks(self) -> Iterator[list[Args]]:
        if (table := self._unchanged_table()) is None:
            return super().term_chunks()
        return (
            self._nodes.terms.decode_rows(table.rows[:, start : start + _ROWS_AT_ONCE])
            for start in range(0, len(table), _ROWS_AT_ONCE)
        )

    def term_rows_between(self, start: int, stop: int) -> list[Args]:
        if (table := self._unchanged_table()) is None:
            return list(islice(self.term_rows(), start, stop))
        return self._nodes.terms.decode_rows(table.rows[:, start:stop])

    def serialize(
        self,
        destination: str | IO[Any] | None = None,
        encoding: str = "utf-8",
        format: str = "xml",
        **args: Any,
    ) -> bytes | None:
        """By rdflib's writers. The one for XML leaves out the text of a literal that is falsy."""
        if format not in ("xml", "application/sparql-results+xml"):
            return super().serialize(destination, encoding, format, **args)
        copy = Result("SELECT")
        copy.vars = self.vars
        copy.bindings = [
            {name: _truthy(node) for name, node in row.items()} for row in self.bindings
        ]
        return copy.serialize(destination, encoding, format, **args)

    def _unchanged_table(self) -> Table | None:
        table = self._table
        is_same = table is not None and [v.name for v in table.variables] == self.names
        return table if is_same else None

    def _rows(self, table: Table) -> Iterator[ResultRow]:
        make = partial(tuple.__new__, _row_type(tuple(v.name for v in table.variables)))
        if not table.variables:
            return map(make, [()] * len(table))
        chunks = (
            zip(*map(self._nodes.column, table.rows[:, start : start + _ROWS_AT_ONCE]), strict=True)
            for start in range(0, len(table), _ROWS_AT_ONCE)
        )
        return map(make, chain.from_iterable(chunks))


class _TruthyLiteral(Literal):
    def __bool__(self) -> bool:
        return True


def _truthy(node: Identifier) -> Identifier:
    if isinstance(node, Literal) and not node:
        return _TruthyLiteral(str(node), node.language, node.datatype, normalize=False)
    return node


def found_nothing(query: Query, answer: Answer) -> bool:
    """Whether no row matched, though an ASK or a total still has a row to say so."""
    if query.form == "ASK":
        return not answer.askAnswer
    is_total = query.form == "SELECT" and query.select.keys == ()
    return all(is_total and _OF_NO_ROWS.issuperset(row) for row in answer.term_rows())


def cells(row: Args, printer: Printer) -> list[str]:
    """A row for people to read."""
    return ["" if term == NULL else printable(printer.term(term)) for term in row]


@lru_cache(256)
def _row_type(names: tuple[str, ...]) -> type[ResultRow]:
    """rdflib builds the labels anew for each row, which takes longer than answering."""
    labels = {name: position for position, name in enumerate(names)}
    return type("ResultRow", (ResultRow,), {"labels": labels})
