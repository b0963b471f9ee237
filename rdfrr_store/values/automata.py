"""Regular patterns as automata, to list the texts that match some of them and not the others.

An *expression* is what is left of a pattern to match: a sequence of sets of characters, choices and
repeats. A character leads from one expression to a few others, its partial derivatives (Antimirov).
A state holds the expressions that are left of each pattern.
"""

import re
import sys
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, lru_cache
from itertools import chain, count, pairwise
from typing import Any, NamedTuple

import numpy as np

from rdfrr_store.limits import meter
from rdfrr_store.logic.digraph import multimap
from rdfrr_store.values import backtracking
from rdfrr_store.values.xpath_syntax import translate

_FIRST_MARK = 0x100
"""In an outline each set of characters gets a letter of its own, from this one on."""
_XML_CHARACTERS = (range(1, 0xD800), range(0xE000, 0xFFFE), range(0x10000, sys.maxunicode + 1))
_FACTS_A_STATE = 100


class _Characters(NamedTuple):
    edges: frozenset[int]
    """The code points at which a run of them starts, or has just ended."""


class _Choice(NamedTuple):
    branches: tuple["Expression", ...]


class _Repeat(NamedTuple):
    least: int
    most: int
    body: "Expression"


Expression = tuple[_Characters | _Choice | _Repeat, ...]
_State = tuple[frozenset[Expression], ...]
_Move = tuple[list[range], _State]


@lru_cache(1 << 10)
def expression(pattern: str, is_for_re: bool = False) -> Expression | None:
    """None if it looks around or refers back, which no pattern of XML Schema does.

    `re` and `regex` differ on which characters beyond ASCII are letters.
    """
    translation = translate(pattern, "")
    marks = map(chr, count(_FIRST_MARK))
    tree = backtracking.parse(re.sub(r"\.", lambda _: next(marks), translation.outline))
    if backtracking.has(tree, "AT", "ASSERT", "ASSERT_NOT", "GROUPREF", "FAILURE"):
        return None

    def read(nodes: backtracking.Tree) -> Expression:
        return tuple(part for operation, argument in nodes for part in parts(operation, argument))

    def parts(operation: object, argument: Any) -> Expression:
        match str(operation):
            case "LITERAL":
                return (_characters(translation.sets[argument - _FIRST_MARK], is_for_re),)
            case "IN":
                return (_Choice(tuple(read([each]) for each in argument)),)
            case "BRANCH":
                return (_Choice(tuple(map(read, argument[1]))),)
            case "SUBPATTERN":
                return read(argument[-1])
        least, most, body = argument
        return (_Repeat(least, most, read(body)),)

    return read(tree)


class Automaton:
    """It follows several expressions at once. Texts are of a *kind* if the same ones match them."""

    def __init__(self, expressions: Sequence[Expression]) -> None:
        self._start: _State = tuple(frozenset([each]) for each in expressions)
        self._moves: dict[_State, list[_Move]] = {}
        self._before: dict[_State, list[_State]] = defaultdict(list)
        self._back = cache(self._step_back)

    def explore(self) -> Iterator[Iterator[str]]:
        """For each move some short texts that end with it. `kinds` needs this to have ended."""
        found = deque([("", self._start)])
        yield iter([""])
        while found:
            text, state = found.popleft()
            if state not in self._moves:
                self._moves[state] = self._moves_from(state)
                for runs, end in self._moves[state]:
                    self._before[end].append(state)
                    found.append((text + chr(runs[0].start), end))
                    yield map(text.__add__, map(chr, chain(*runs)))

    def kinds(self) -> list[frozenset[_State]]:
        """Each as the states in which its texts end."""
        matched = ((tuple(any(map(_may_end, left)) for left in s), s) for s in self._moves)
        return list(map(frozenset, multimap(matched).values()))

    def texts(self, kind: frozenset[_State], lengths: Iterable[int]) -> Iterator[str]:
        """The lengths ascend, and need not end."""
        ahead = [kind]  # the states from which each number of characters can lead to it
        for length in lengths:
            while ahead[-1] and len(ahead) <= length:
                if len(ahead) > len(self._moves):  # there are texts of any length
                    meter().check_text(length)
                ahead.append(self._back(ahead[-1]))
            if not ahead[-1]:
                return
            if self._start in ahead[length]:
                yield from self._spelled(ahead[:length][::-1])

    def _spelled(self, allowed: Sequence[frozenset[_State]]) -> Iterator[str]:
        """The texts whose every character leads to one of the states allowed at its place."""

        def onwards(state: _State, place: int) -> Iterator[tuple[str, _State]]:
            moves = (each for each in self._moves[state] if each[1] in allowed[place])
            return ((chr(code), end) for runs, end in moves for code in chain(*runs))

        text: list[str] = []
        untried = [iter([("", self._start)])]
        while untried:
            del text[len(untried) - 1 :]
            if (step := next(untried[-1], None)) is None:
                untried.pop()
                continue
            text.append(step[0])
            if len(text) > len(allowed):
                yield "".join(text)
            else:
                untried.append(onwards(step[1], len(text) - 1))

    def _step_back(self, states: frozenset[_State]) -> frozenset[_State]:
        meter().check_time()
        return frozenset(each for state in states for each in self._before[state])

    def _moves_from(self, state: _State) -> list[_Move]:
        meter().check_time()
        meter().check_size(_FACTS_A_STATE * len(self._moves))
        steps = [[step for each in left for step in _derivatives(each)] for left in state]
        return [
            (runs, tuple(frozenset(rest for first, rest in own if first in sets) for own in steps))
            for sets, runs in _partition(frozenset(first for own in steps for first, _ in own))
        ]


def _derivatives(left: Expression) -> Iterator[tuple[_Characters, Expression]]:
    """The characters with which it can go on, each with what is left then."""
    for place, part in enumerate(left):
        rest = left[place + 1 :]
        match part:
            case _Characters():
                yield part, rest
            case _Choice(branches):
                for first, inner in chain.from_iterable(map(_derivatives, branches)):
                    yield first, inner + rest
            case _Repeat(least, most, body) if most:
                fewer = most if str(most) == "MAXREPEAT" else most - 1
                again = _Repeat(max(least - 1, 0), fewer, body)
                yield from ((first, (*inner, again, *rest)) for first, inner in _derivatives(body))
        if not _may_end((part,)):
            return


def _may_end(left: Expression) -> bool:
    return all(
        any(map(_may_end, part.branches))
        if isinstance(part, _Choice)
        else isinstance(part, _Repeat) and (not part.least or _may_end(part.body))
        for part in left
    )


@lru_cache(1 << 10)
def _partition(sets: frozenset[_Characters]) -> list[tuple[frozenset[_Characters], list[range]]]:
    """The runs of characters, by the sets that have them."""
    ends = {end for run in _XML_CHARACTERS for end in (run.start, run.stop)}
    runs: dict[frozenset[_Characters], list[range]] = defaultdict(list)
    inside = frozenset[_Characters]()
    for start, stop in pairwise(sorted(ends.union(*(each.edges for each in sets)))):
        inside ^= {each for each in sets if start in each.edges}
        if any(start in run for run in _XML_CHARACTERS):
            runs[inside].append(range(start, stop))
    return list(runs.items())


@lru_cache(1 << 10)
def _characters(source: str, is_for_re: bool) -> _Characters:
    """Asks the matcher itself, so that the two cannot disagree."""
    import regex

    find: Callable[..., Any] = re.finditer if is_for_re else regex.finditer
    runs = find(f"(?:{source})+", _every_character())
    return _Characters(frozenset(end for run in runs for end in run.span()))


@cache
def _every_character() -> str:
    codes = np.arange(sys.maxunicode + 1, dtype="<u4")
    return codes.tobytes().decode("utf-32-le", "surrogatepass")
