"""rdflib terms for term numbers, each made once."""

from rdflib.store import Store
from rdflib.term import Node

from rdfrr_store.engine.rows import Column
from rdfrr_store.storage.dictionary import UNBOUND, Dictionary
from rdfrr_store.syntax.nodes import to_node


class Nodes(dict[int, Node | None]):
    def __init__(self, terms: Dictionary, store: Store) -> None:
        super().__init__({UNBOUND: None})
        self.terms = terms
        self.store = store

    def __missing__(self, number: int) -> Node:
        node = self[number] = to_node(self.terms.term(number), self.store)
        return node

    def column(self, numbers: Column) -> list[Node | None]:
        return list(map(self.__getitem__, numbers.tolist()))
