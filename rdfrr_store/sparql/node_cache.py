"""rdflib terms for term numbers, each made once."""

from itertools import filterfalse, repeat

import numpy as np
from rdflib.store import Store
from rdflib.term import Node

from rdfrr_store.engine.rows import Column
from rdfrr_store.logic.terms import Term
from rdfrr_store.storage.dictionary import UNBOUND, Dictionary
from rdfrr_store.syntax.nodes import to_node

_TERMS_KEPT = 1 << 14


class Nodes(dict[int, Node | None]):
    def __init__(self, terms: Dictionary, store: Store) -> None:
        super().__init__({UNBOUND: None})
        self.terms = terms
        self.store = store
        self._by_term: dict[Term, Node] = {}

    def __missing__(self, number: int) -> Node:
        node = self[number] = to_node(self.terms.term(number), self.store)
        return node

    def of_term(self, term: Term) -> Node:
        """For a term that has no need of a number."""
        if (node := self._by_term.get(term)) is None:
            if len(self._by_term) >= _TERMS_KEPT:
                self._by_term = {}
            node = self._by_term[term] = to_node(term, self.store)
        return node

    def column(self, numbers: Column) -> list[Node | None]:
        listed = numbers.tolist()
        if new := list(filterfalse(self.__contains__, dict.fromkeys(listed))):
            terms = self.terms.decode(np.array(new, np.int64))
            self.update(zip(new, map(to_node, terms, repeat(self.store)), strict=True))
        return list(map(self.__getitem__, listed))
