"""The solutions of any graph pattern, repeats included: all of them, or an error."""

from collections.abc import Sequence

from rdfrr_store.limits import meter
from rdfrr_store.logic.rules import Args
from rdfrr_store.storage.remote import paging
from rdfrr_store.storage.remote.blank_nodes import cannot_be_paged, has_passing_labels
from rdfrr_store.storage.remote.client import Client
from rdfrr_store.storage.remote.paging import Selection
from rdfrr_store.storage.remote.query_text import TIMES, in_groups


def solutions(client: Client, names: Sequence[str], where: str, prologue: str = "") -> list[Args]:
    """Pages can be checked only if their rows are distinct, so there the repeats are counted."""
    asked = Selection(names, where, prologue, may_be_unbound=True, may_repeat=True)
    rows, is_whole = paging.at_once(client, asked)
    if is_whole:
        return rows
    if has_passing_labels(rows):
        raise cannot_be_paged(client, len(rows))
    total = paging.size(client, asked.text(), prologue)
    meter().check_rows(total)
    groups = Selection([*names, TIMES], in_groups(names, where), prologue, may_be_unbound=True)
    pages = paging.in_pages(client, groups)
    if has_passing_labels(pages):
        raise cannot_be_paged(client, len(rows))
    rows = [row[:-1] for row in pages for _ in range(paging.number(row[-1], client))]
    if len(rows) != total:
        raise client.error(f"has {total:,} solutions for a pattern, but sent {len(rows):,}")
    return rows
