"""Making an index from lines of text, on top of an earlier index or of nothing.

The lines are numbered and sorted a *run* at a time, and the runs are merged at the end. So the
memory that it takes does not grow with the store.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import compress
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rdfrr_store.logic.terms import NULL, Term
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH
from rdfrr_store.progress import phase
from rdfrr_store.storage.index import pairs
from rdfrr_store.storage.index.arrays import Column, Sections, in_memory, written
from rdfrr_store.storage.index.index import Index
from rdfrr_store.storage.index.pairs import Pairs, Piece
from rdfrr_store.storage.index.spool import Spool
from rdfrr_store.storage.index.terms import TermTable, hashes_of
from rdfrr_store.storage.index.tokens import Tokens, terms_of
from rdfrr_store.storage.marks import TYPED_STRING

TokenPattern = tuple[bytes | None, bytes | None, bytes | None]
Run = tuple[Pairs, Pairs]
"""By subject, and by object."""
_Rows = NDArray[np.int32]

DEFAULT = DEFAULT_GRAPH.encode()

_BLANK = ord("_")
_GIVEN = b"!"
"""Before the graph that a load goes into. If that is a blank node, it alone keeps its label."""
_TERMS_IN_A_RUN = 1 << 19
_QUADS_IN_A_RUN = 3 << 19
_QUADS_IN_A_FIRST_RUN = 1 << 18
_MANY_REPEATS = 1 << 14
_PATTERNS_OF_A_PREDICATE = 50_000


class Builder:
    def __init__(self, base: Index | None, directory: Path | None) -> None:
        self.added = 0
        """Statements, with their repeats."""
        self._base, self._spool = base, Spool(directory)
        self._tables = [base.terms] if base else []
        self._runs: list[Run] = [(base.by_subject, base.by_object)] if base else []
        self._removed: Run | None = None
        self._tokens = Tokens()
        self._rows: list[_Rows] = []
        self._waiting = 0
        self._repeats_terms = False
        self._is_renamed = False
        self._left_out: defaultdict[bytes | None, set[TokenPattern]] = defaultdict(set)
        if base is None:
            self._numbers_of([NULL], [NULL.encode()])

    def add(self, lines: bytes, graph: bytes = DEFAULT, is_renamed: bool = False) -> int:
        """Gives the number of statements. With `is_renamed` the blank nodes are stored under other
        labels than these, and so their statements are `left_out`."""
        if is_renamed != self._is_renamed:
            self.end_run()
        self._is_renamed = is_renamed
        rows = self._tokens.numbered(lines, _GIVEN + graph if is_renamed else graph)
        self._rows.append(rows)
        self._waiting += len(rows)
        self.added += len(rows)
        if self._waiting >= self._run_size or len(self._tokens) >= _TERMS_IN_A_RUN:
            self.end_run()
        return len(rows)

    def check_last(self) -> None:
        """Raises `SyntaxError` if the lines that were added last have an invalid term."""
        self._tokens.check()

    def end_run(self) -> None:
        if run := self._sorted_run():
            self._runs.append(run)

    def remove(self, lines: bytes) -> None:
        """At most once. These are left out of the index, whenever they were added."""
        self.end_run()
        self._is_renamed = False
        self._rows.append(self._tokens.numbered(lines, DEFAULT))
        self._removed = self._sorted_run()

    def undoing(self) -> Callable[[], None]:
        """Gives a function that takes back the statements that are added from now on."""
        self.end_run()
        runs, added = len(self._runs), self.added

        def undo() -> None:
            del self._runs[runs:]
            self._tokens, self._rows, self._waiting, self.added = Tokens(), [], 0, added

        return undo

    def left_out(self) -> list[TokenPattern]:
        """Patterns that match those statements, to be read from the store and added again."""
        self.end_run()
        return [pattern for patterns in self._left_out.values() for pattern in patterns]

    def finish(self, path: Path | None) -> Index:
        self.end_run()
        total = 2 * sum(len(by_subject.keys) for by_subject, _ in self._runs)
        with phase("sorting the index", total, "rows") as advance:
            sections = self._sections(advance)
            if path is None:
                return Index(in_memory(sections))
            file = written(sections, path)
        return Index(file.arrays(), file)

    @property
    def _run_size(self) -> int:
        """Short runs take little memory, but a term is looked up in each run that it occurs in."""
        short = max(_QUADS_IN_A_FIRST_RUN, self.added // 4)
        return _QUADS_IN_A_RUN if self._repeats_terms else min(short, _QUADS_IN_A_RUN)

    def _sorted_run(self) -> Run | None:
        parts, tokens = self._rows, self._tokens.taken()
        self._rows, self._waiting = [], 0
        if not any(map(len, parts)):
            return None
        rows = np.concatenate(parts)
        if self._is_renamed:
            rows, tokens = self._without_blank_nodes(rows, tokens)
        if not len(rows):
            return None
        numbers = self._numbers_of_tokens(tokens)
        subjects, predicates, objects, graphs = (numbers[column] for column in rows.T)
        groups, counts, keys = pairs.in_order(predicates << 32 | graphs, subjects << 32 | objects)
        keep = self._spool.keep
        shared = keep(groups), keep(pairs.bounds_of(counts))
        by_object = pairs.sorted_within(counts, pairs.swapped(keys))
        self._release()
        return Pairs(*shared, keep(keys)), Pairs(*shared, keep(by_object))

    def _without_blank_nodes(self, rows: _Rows, tokens: list[bytes]) -> tuple[_Rows, list[bytes]]:
        """Each token that is no longer in a row gives way to one that is always harmless."""
        initials = np.frombuffer(bytes(map(itemgetter(0), tokens)), np.uint8)
        is_blank = initials == _BLANK
        for place in np.flatnonzero(initials == _GIVEN[0]).tolist():
            tokens[place] = tokens[place].removeprefix(_GIVEN)
        if not is_blank.any():
            return rows, tokens
        for place in np.flatnonzero(is_blank).tolist():
            tokens[place] = DEFAULT
        has_blank = np.logical_or.reduce([is_blank[column] for column in rows.T])
        for row in rows[has_blank, :3].tolist():
            subject, predicate, object_ = (None if is_blank[n] else tokens[n] for n in row)
            self._leave_out((subject, predicate, object_))
        return rows[~has_blank], tokens

    def _leave_out(self, pattern: TokenPattern) -> None:
        predicate = pattern[1]
        patterns, widest = self._left_out[predicate], (None, predicate, None)
        patterns.add(pattern)
        if widest in patterns or len(patterns) > _PATTERNS_OF_A_PREDICATE:
            self._left_out[predicate] = {widest}

    def _numbers_of_tokens(self, tokens: list[bytes]) -> Column:
        terms, are_same = terms_of(tokens)
        texts = tokens if are_same else [term.encode(errors="surrogatepass") for term in terms]
        return self._numbers_of(terms, texts)

    def _numbers_of(self, terms: list[Term], texts: list[bytes]) -> Column:
        """Those that no earlier run has get the next numbers."""
        hashes, numbers = hashes_of(texts), np.full(len(texts), -1, np.int64)
        order = hashes.argsort()
        ordered = hashes[order]
        for table in self._tables:
            for place in order[table.may_have(ordered)].tolist():
                if (number := table.find(texts[place])) is not None:
                    numbers[place] = number
        self._repeats_terms |= int(np.count_nonzero(numbers >= 0)) > _MANY_REPEATS
        firsts = _first_places(texts, order, ordered)
        if (is_new := (numbers < 0) & (firsts == np.arange(len(texts)))).any():
            start, chosen = self._tables[-1].end if self._tables else 0, is_new.tobytes()
            terms, texts = list(compress(terms, chosen)), list(compress(texts, chosen))
            self._tables.append(TermTable.of(start, terms, texts, hashes[is_new], self._spool.keep))
            numbers[is_new] = np.arange(start, start + len(terms))
        return numbers[firsts]

    def _sections(self, advance: Callable[[int], object]) -> Sections:
        tables, sizes = self._tables, list[tuple[Column, Column]]()

        def joined(name: str) -> Iterator[NDArray[Any]]:
            for table in tables:
                yield from map(self._releasing, getattr(table, name).parts(pairs.AT_ONCE))

        def ends() -> Iterator[Column]:
            yield np.zeros(1, np.int64)
            before = 0
            for table in tables:
                yield self._releasing(table.bounds.part(1) + before)
                before += len(table.text)

        def keys(side: int) -> Iterator[Column]:
            for piece in pairs.merged([run[side] for run in self._runs]):
                advance(len(piece[2]))
                groups, counts, found = self._kept(piece, side)
                sizes.extend([(groups, counts)] * (side == 0))
                yield self._releasing(found)

        def layout(part: int) -> Iterator[Column]:
            yield pairs.groups_and_bounds(sizes)[part]

        by_hash = pairs.merged_keys([(table.by_hash, 0, len(table.by_hash)) for table in tables])
        typed = (np.flatnonzero(marks == TYPED_STRING)[:1] for marks in joined("marks"))
        return {
            "text": ("u1", joined("text")),
            "ends": ("i8", ends()),
            "marks": ("u1", joined("marks")),
            "typed_strings": ("i8", typed),
            "by_hash": ("i8", map(self._releasing, by_hash)),
            "by_subject": ("i8", keys(0)),
            "by_object": ("i8", keys(1)),
            "groups": ("i8", layout(0)),
            "bounds": ("i8", layout(1)),
        }

    def _kept(self, piece: Piece, side: int) -> Piece:
        return pairs.without(piece, self._removed[side]) if self._removed else piece

    def _releasing(self, part: NDArray[Any]) -> NDArray[Any]:
        self._release()
        return part

    def _release(self) -> None:
        self._spool.release()
        if self._base and self._base.file:
            self._base.file.release()


def _first_places(texts: list[bytes], order: Column, ordered_hashes: Column) -> Column:
    """For each text, one place that all its repeats share. Two tokens may spell one term."""
    firsts, seen = np.arange(len(texts)), dict[bytes, int]()
    twins = np.flatnonzero(ordered_hashes[1:] == ordered_hashes[:-1])
    for place in order[np.union1d(twins, twins + 1)].tolist():
        firsts[place] = seen.setdefault(texts[place], place)
    return firsts
