"""Several triple patterns as one query, for an endpoint that has all their facts in one graph."""

from collections.abc import Callable, Collection, Iterable, Sequence
from decimal import Decimal
from itertools import chain, product

from rdfrr_store.logic.rules import Args
from rdfrr_store.logic.terms import Term, Triple, Var
from rdfrr_store.logic.vocabulary import TYPE, XSD
from rdfrr_store.storage.remote.endpoint import Endpoint
from rdfrr_store.storage.remote.paging import Selection
from rdfrr_store.storage.remote.query_text import TIMES, UNDEF, in_graph, spellings, values
from rdfrr_store.storage.remote.sort_keys import by_value
from rdfrr_store.storage.source import Join, Link, TriplePattern
from rdfrr_store.values.numbers import DECIMAL, INTEGER, Number, integer, number_of, to_term

_MOST_LINKS = 40
_PLACES = 4
_EXACT = f"^-?[0-9]{{1,11}}([.][0-9]{{1,{_PLACES}}})?$"
"""Numbers that are added up as whole ten-thousandths, which every endpoint does exactly."""
_LARGEST_SUM = 2**53
_MEASURES = ("exact", "decimals", "sum", "min", "max")


class SentJoin:
    """The `FarJoin` of an endpoint. `note` is told of the terms in each answer, and
    `is_local` says whether the store's own triples have a match."""

    def __init__(
        self,
        endpoint: Endpoint,
        graph: Term,
        join: Join,
        note: Callable[[Iterable[Term]], None],
        is_local: Callable[[TriplePattern], bool],
    ) -> None:
        self._endpoint, self._graph, self._join, self._note = endpoint, graph, join, note
        self._is_local = is_local
        used = dict.fromkeys(term for triple in join.triples for term in triple)
        self._names = {term: f"v{number}" for number, term in enumerate(used)}

    def solutions(self, wanted: Sequence[Var]) -> list[Args] | None:
        return self._rows(self._named(wanted), self._where(self._join.triples))

    def groups(
        self, counted: Sequence[Var], keys: Sequence[Var], measured: Sequence[Var]
    ) -> list[Args] | None:
        grouping, solutions = self._named(keys), self._where(self._join.triples)
        columns = {TIMES: "COUNT(*)"}
        for name in self._named(measured):
            columns |= {f"{name}_{m}": e for m, e in zip(_MEASURES, _of(f"?{name}"), strict=True)}
        shown = " ".join(
            [*(f"?{k}" for k in grouping), *(f"({columns[c]} AS ?{c})" for c in columns)]
        )
        by = "GROUP BY " * bool(keys) + " ".join(f"?{each}" for each in grouping)
        inner = Selection(self._named(counted), solutions).text()
        rows = self._rows([*grouping, *columns], f"{{ SELECT {shown} {{ {inner} }} {by} }}", True)
        if rows is None:
            return None
        found = [_group(row, len(keys)) for row in rows if _amount(row[len(keys)]) != 0]
        return None if None in found else [each for each in found if each]

    def ranked(self, variable: Var, descends: bool, place: int) -> Term | None:
        name, where = self._names[variable], self._where(self._join.triples)
        keys = (f"{'DESC' if descends else 'ASC'}({key})" for key in by_value(f"?{name}"))
        order = f"ORDER BY {' '.join(keys)} LIMIT 1 OFFSET {place - 1}"
        rows = self._endpoint.first(
            Selection([name], f"{{ SELECT ?{name} {{ {where} }} {order} }}")
        )
        return rows[0][0] if rows else None

    def may_meet(self, links: Collection[Link]) -> bool:
        """The patterns are joined one more at a time, and each new variable is looked at."""
        is_unseen = (self._is_local((None, p, None)) or not spellings(p) for p, _ in links)
        if len(links) > _MOST_LINKS or any(is_unseen):
            return True
        triples, seen, blocks = self._in_order(), set[Term](), []
        for count, triple in enumerate(triples, 1):
            new = [t for t in dict.fromkeys(triple) if isinstance(t, Var) and t not in seen]
            seen.update(new)
            for name, (predicate, place) in product(self._named(new), sorted(links)):
                link = f"?other {predicate} ?{name}" if place else f"?{name} {predicate} ?other"
                test = f"FILTER EXISTS {{ {in_graph(self._graph, link)} }}"
                blocks.append(
                    f"{{ SELECT (1 AS ?n) {{ {self._where(triples[:count])} {test} }} LIMIT 1 }}"
                )
        return bool(blocks and self._endpoint.first(Selection(["n"], " UNION ".join(blocks))))

    def _in_order(self) -> list[Triple]:
        """From the one of which most is known, and so that each is joined to those before it."""
        left, ordered = list(self._join.triples), list[Triple]()
        known = {name for names, _ in self._join.choices for name in names}

        def promise(triple: Triple) -> tuple[bool, ...]:
            is_known = [term in known or not isinstance(term, Var) for term in triple]
            is_joined = any(isinstance(t, Var) and t in each for each in ordered for t in triple)
            return is_joined, is_known[0], is_known[2] and triple[1] != TYPE, is_known[2]

        while left:
            ordered.append(max(left, key=promise))
            left.remove(ordered[-1])
            known.update(ordered[-1])
        return ordered

    def _where(self, triples: Sequence[Triple]) -> str:
        """With the choices and sieves that bear on these triples."""
        names, own, blocks = self._names, set(chain.from_iterable(triples)), []
        for some, rows in self._join.choices:
            if places := [n for n, each in enumerate(some) if each in own]:
                parts = dict.fromkeys(tuple([row[n] for n in places]) for row in rows)
                spelled = (each for part in parts for each in product(*map(spellings, part)))
                blocks.append(values([names[some[n]] for n in places], spelled))
        terms = ([f"?{names[t]}" if isinstance(t, Var) else t for t in each] for each in triples)
        body = " ".join(f"{' '.join(each)} ." for each in terms)
        filters = (f"FILTER({sieve(f'?{names[v]}')})" for v, sieve in self._join.sieves if v in own)
        return " ".join([*blocks, in_graph(self._graph, body), *filters])

    def _named(self, variables: Iterable[Var]) -> list[str]:
        return [self._names[each] for each in variables]

    def _rows(
        self, names: list[str], where: str, may_be_unbound: bool = False
    ) -> list[Args] | None:
        rows = self._endpoint.joined(Selection(names, where, may_be_unbound=may_be_unbound))
        self._note(term for row in rows or () for term in row if term != UNDEF)
        return rows


def _of(name: str) -> list[str]:
    """The aggregates for `_MEASURES`. They leave out all but the exact numbers."""
    is_integer, is_decimal = (
        f'STR(DATATYPE({name})) = "{t[1:-1]}"' for t in (XSD.integer, XSD.decimal)
    )
    is_exact = (
        f'isNumeric({name}) && ({is_integer} || {is_decimal}) && REGEX(STR({name}), "{_EXACT}")'
    )
    whole = f"{XSD.integer}(ROUND({name} * {10**_PLACES}))"
    summed = (f"SUM(IF({is_exact}, {each}, 0))" for each in (1, f"IF({is_decimal}, 1, 0)", whole))
    return [*summed, *(f"{each}(IF({is_exact}, {name}, 0))" for each in ("MIN", "MAX"))]


def _group(row: Args, width: int) -> Args | None:
    """None unless all the measured values of the group were exact."""
    times, size = _amount(row[width]), len(_MEASURES)
    if times is None:
        return None
    found = [*row[:width], integer(int(times))]
    for start in range(width + 1, len(row), size):
        amounts = [a for term in row[start : start + size] if (a := _amount(term)) is not None]
        if len(amounts) < size or amounts[0] != times:
            return None
        _, decimals, total, least, most = amounts
        if (max(-least, most) * times).scaleb(_PLACES) >= _LARGEST_SUM:
            return None
        value = total.scaleb(-_PLACES)
        total_as = Number(DECIMAL, value) if decimals else Number(INTEGER, Decimal(int(value)))
        found += to_term(total_as), *row[start + size - 2 : start + size]
    return tuple(found)


def _amount(term: Term) -> Decimal | None:
    number = number_of(term)
    return number.value if number and isinstance(number.value, Decimal) else None
