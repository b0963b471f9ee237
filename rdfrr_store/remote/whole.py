"""All the solutions of a pattern, from an endpoint that may cut an answer short and not say so.

Each request also asks how many solutions there are. An answer counts only if it has that many.
"""

from collections.abc import Sequence

from rdfrr_store.limits import meter
from rdfrr_store.logic.rules import Args
from rdfrr_store.remote.client import Client, Row


def at_once(client: Client, names: Sequence[str], where: str) -> tuple[list[Args], bool]:
    """The distinct solutions that one request gives, and whether they are all."""
    solutions = _distinct(names, where)
    counting = f"SELECT (COUNT(*) AS ?total) {{ {solutions} }}"
    rows = client.select(f"SELECT * {{ {{ {counting} }} UNION {{ {solutions} }} }}")
    totals = [number(row["total"], client) for row in rows if "total" in row]
    found = _tuples([row for row in rows if "total" not in row], names, client)
    return found, totals == [len(found)]


def in_pages(client: Client, names: Sequence[str], where: str) -> list[Args]:
    """For solutions without blank nodes. Pages without an order are cheaper, and usually fit
    together; the count tells. The order is inside a subquery, which Virtuoso does not limit."""
    solutions = _distinct(names, where)
    order = " ".join(f"?{name}" for name in names)
    for query in (solutions, f"SELECT * {{ {solutions} ORDER BY {order} }}"):
        total, found, offset = size(client, solutions), dict[Args, None](), 0
        meter().check_rows(total)
        while offset < total:
            page = client.select(f"{query} LIMIT {total - offset} OFFSET {offset}")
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
    return _tuples(client.select(f"{_distinct(names, where)} LIMIT {most}"), names, client)


def size(client: Client, query: str) -> int:
    rows = client.select(f"SELECT (COUNT(*) AS ?total) {{ {query} }}")
    if len(rows) != 1 or "total" not in rows[0]:
        raise client.error("did not answer a COUNT with one number")
    return number(rows[0]["total"], client)


def _distinct(names: Sequence[str], where: str) -> str:
    return f"SELECT DISTINCT {' '.join(f'?{name}' for name in names)} {{ {where} }}"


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
