"""All the solutions of a pattern, from an endpoint that may cut an answer short and not say so.

Each request also asks how many solutions there are. An answer counts only if it has that many.
"""

from collections.abc import Sequence
from typing import NamedTuple

from rdfrr_store.limits import meter
from rdfrr_store.logic.rules import Args
from rdfrr_store.storage.remote.client import Client, Row
from rdfrr_store.storage.remote.literals import in_full, may_be_rounded, restored
from rdfrr_store.storage.remote.query_text import UNDEF

_TOTAL = "rdfrr__total"


class Selection(NamedTuple):
    """The values that a pattern gives some variables."""

    names: Sequence[str]
    where: str
    prologue: str = ""
    may_be_unbound: bool = False
    may_repeat: bool = False

    def text(self, more: Sequence[str] = ()) -> str:
        columns = " ".join([*(f"?{name}" for name in self.names), *more]) or "*"
        return f"SELECT {'DISTINCT ' * (not self.may_repeat)}{columns} {{ {self.where} }}"


def at_once(client: Client, asked: Selection) -> tuple[list[Args], bool]:
    """The solutions that one request gives, and whether they are all."""
    rows = _select(client, asked, f"SELECT * {{ {{ {_counting(asked.text())} }} UNION {{ ", " } }")
    totals = [number(row[_TOTAL], client) for row in rows if _TOTAL in row]
    found = _tuples([row for row in rows if _TOTAL not in row], asked, client)
    return found, totals == [len(found)]


def in_pages(client: Client, asked: Selection, first: Sequence[Args] = ()) -> list[Args]:
    """For distinct solutions whose labels last. Pages without an order are cheaper, and usually fit
    together, also with the `first` rows; the count tells. The order is inside a subquery, which
    Virtuoso does not limit."""
    order = " ".join(f"?{name}" for name in asked.names)
    for before, after in (("", ""), ("SELECT * { ", f" ORDER BY {order} }}")):
        total, found = size(client, asked.text(), asked.prologue), dict.fromkeys(first)
        meter().check_rows(total)
        for offset, end in ((len(first), total), (0, len(first))):
            while offset < end and len(found) < total:
                page = _select(
                    client, asked, before, f"{after} LIMIT {end - offset} OFFSET {offset}"
                )
                found |= dict.fromkeys(_tuples(page, asked, client))
                offset += len(page) or total
        if len(found) == total:
            return list(found)
        first = ()
    raise client.error(
        f"has {total:,} solutions for a pattern, but its pages gave {len(found):,}: it limits "
        "its answers and cannot be paged through, or it is being written to"
    )


def some(client: Client, asked: Selection, most: int) -> list[Args]:
    """It may be fewer, but not none if there are any."""
    return _tuples(_select(client, asked, "", f" LIMIT {most}"), asked, client)


def size(client: Client, query: str, prologue: str = "") -> int:
    rows = client.select(prologue + _counting(query))
    if len(rows) != 1 or _TOTAL not in rows[0]:
        raise client.error("did not answer a COUNT with one number")
    return number(rows[0][_TOTAL], client)


def number(term: str, client: Client) -> int:
    digits = term[1:].partition('"')[0]
    if not digits.isdecimal():
        raise client.error("did not answer a COUNT with a number")
    return int(digits)


def _counting(query: str) -> str:
    return f"SELECT (COUNT(*) AS ?{_TOTAL}) {{ {query} }}"


def _select(client: Client, asked: Selection, before: str, after: str) -> list[Row]:
    """Once a variable has had a value that may be rounded, it is asked for in full too."""
    while True:
        rounded = [name for name in asked.names if name in client.rounded]
        text = asked.text([in_full(name) for name in rounded])
        rows = client.select(f"{asked.prologue}{before}{text}{after}")
        others = [name for name in asked.names if name not in rounded]
        new = {name for name in others if any(may_be_rounded(row.get(name, "")) for row in rows)}
        if not new:
            return [row | {n: restored(row, n) for n in rounded if n in row} for row in rows]
        client.rounded |= new


def _tuples(rows: list[Row], asked: Selection, client: Client) -> list[Args]:
    if asked.may_be_unbound:
        return [tuple([row.get(name, UNDEF) for name in asked.names]) for row in rows]
    try:
        return [tuple([row[name] for name in asked.names]) for row in rows]
    except KeyError as error:
        raise client.error(f"sent a solution without ?{error.args[0]}") from None
