"""An order of rows that depends on their terms alone: not on term numbers, caches or the process.

It goes by a digest of each term, which unlike its text can be sorted in an array.
"""

from collections.abc import Sequence
from hashlib import blake2b
from weakref import WeakKeyDictionary

import numpy as np

from rdfrr_store.engine.rows import Column, Rows
from rdfrr_store.engine.table import Table
from rdfrr_store.limits import meter
from rdfrr_store.logic.terms import Var
from rdfrr_store.storage.dictionary import Dictionary

_AT_ONCE = 1 << 16
_digests: WeakKeyDictionary[Dictionary, Column] = WeakKeyDictionary()
"""By term number, or 0 where it has not been needed."""


def in_fixed_order(table: Table, terms: Dictionary, by: Sequence[Var] | None = None) -> Table:
    """By the first variable, then by the second, and so on."""
    by = sorted(table.variables) if by is None else by
    if len(table) < 2 or not by:
        return table
    return table.take(np.lexsort(sort_keys(table.values(by), terms)))


def sort_keys(rows: Rows, terms: Dictionary) -> Rows:
    """For `np.lexsort`, to which the last key counts most. How a string is typed counts least."""
    folded = terms.fold_strings(rows)
    return _digested(rows if folded is rows else np.vstack((folded, rows)), terms)[::-1]


def _digested(rows: Rows, terms: Dictionary) -> Rows:
    known = _digests.get(terms, np.zeros(0, np.int64))
    if len(known) < len(terms):
        before, known = known, np.zeros(len(terms) * 5 // 4, np.int64)
        kept = np.flatnonzero(before)  # the system gives memory only where it is written
        known[kept] = before[kept]
        _digests[terms] = known
    if (found := known[rows]).all():
        return found
    new = np.unique(rows[found == 0])
    for some in np.split(new, range(_AT_ONCE, len(new), _AT_ONCE)):
        meter().check_time()
        texts = (term.encode(errors="surrogatepass") for term in terms.decode(some))
        digests = b"".join([blake2b(text, digest_size=8).digest() for text in texts])
        known[some] = np.frombuffer(digests, "<i8")
    return known[rows]
