"""All the solutions of a pattern, from an endpoint that may cut an answer short and not say so.

Each request also asks how many solutions there are. An answer counts only if it has that many.
"""

from collections.abc import Sequence

from rdfrr_store.limits import meter
from rdfrr_store.logic.rules import Args
from rdfrr_store.storage.remote.client import Client, Row
from rdfrr_store.storage.remote.rounding import may_be_rounded, restored


def at_once(client: Client, names: Sequence[str], where: str) -> tuple[list[Args], bool]:
    """The distinct solutions that one request gives, and whether they are all."""
    counting = f"SELECT (COUNT(*) AS ?total) {{ {_distinct(names, where)} }}"
    rows = _select(client, names, where, f"SELECT * {{ {{ {counting} }} UNION {{ ", " } }")
    totals = [number(row["total"], client) for row in rows if "total" in row]
    found = _tuples([row for row in rows if "total" not in row], names, client)
    return found, totals == [len(found)]


def in_pages(client: Client, names: Sequence[str], where: str) -> list[Args]:
    """For solutions without blank nodes. Pages without an order are cheaper, and usually fit
    together; the count tells. The order is inside a subquery, which Virtuoso does not limit."""
    order = " ".join(f"?{name}" for name in names)
    for before, after in (("", ""), ("SELECT * { ", f" ORDER BY {order} }}")):
        total, found, offset = size(client, _distinct(names, where)), dict[Args, None](), 0
        meter().check_rows(total)
        while offset < total:
            window = f" LIMIT {total - offset} OFFSET {offset}"
            page = _select(client, names, where, before, after + window)
            found |= dict.fromkeys(_tuples(page, names, client))
            offset += len(page) or total
        if len(found) == total:
            return list(found)
    raise client.error(
        f"has {total:,} solutions for a pattern, but its pages gave {len(found):,}: it limits "
        "its answers and cannot be paged through, or it is being written to"
    )


def some(client: Client, names: Sequence[str], where: str, most: int) -> list[Args]:
    """It may be fewer, but not none if there are any."""
    return _tuples(_select(client, names, where, "", f" LIMIT {most}"), names, client)


def size(client: Client, query: str) -> int:
    rows = client.select(f"SELECT (COUNT(*) AS ?total) {{ {query} }}")
    if len(rows) != 1 or "total" not in rows[0]:
        raise client.error("did not answer a COUNT with one number")
    return number(rows[0]["total"], client)


def _select(client: Client, names: Sequence[str], where: str, before: str, after: str) -> list[Row]:
    """Once a value has come that may be rounded, the text of every object is asked for too."""
    objects = [name for name in names if name not in ("s", "p", "g")]
    in_full = objects if client.may_round else []
    rows = client.select(f"{before}{_distinct(names, where, in_full)}{after}")
    if not in_full and any(may_be_rounded(term) for row in rows for term in row.values()):
        client.may_round, in_full = True, objects
        rows = client.select(f"{before}{_distinct(names, where, in_full)}{after}")
    for row in rows:
        row.update({n: restored(row[n], row.get(f"{n}_text")) for n in in_full if n in row})
    return rows


def _distinct(names: Sequence[str], where: str, in_full: Sequence[str] = ()) -> str:
    columns = [*(f"?{name}" for name in names), *(f"(STR(?{n}) AS ?{n}_text)" for n in in_full)]
    return f"SELECT DISTINCT {' '.join(columns)} {{ {where} }}"


def _tuples(rows: list[Row], names: Sequence[str], client: Client) -> list[Args]:
    try:
        return [tuple([row[name] for name in names]) for row in rows]
    except KeyError as error:
        raise client.error(f"sent a solution without ?{error.args[0]}") from None


def number(term: str, client: Client) -> int:
    digits = term[1:].partition('"')[0]
    if not digits.isdecimal():
        raise client.error("did not answer a COUNT with a number")
    return int(digits)
