"""Regular expressions that obey the time limit.

A match whose worst case is short just runs. Any other runs in the `regex` package, which can be
stopped and lets other threads go on meanwhile. If an XPath pattern stalls there, a matcher that
does not backtrack is asked.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property, lru_cache, partial
from itertools import groupby
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any, TypeVar

from rdfrr_store.limits import LONG_TEXT, Meter, meter
from rdfrr_store.values import backtracking, linear_matching, python_syntax, xpath_syntax

T = TypeVar("T")
Compiled = Any
"""A pattern of `re` or of `regex`."""
Template = tuple[str | int, ...]
"""A replacement: texts, and the numbers of groups."""

_STEPS_AT_ONCE = 20_000_000
"""Between two looks at the clock. The bound is so loose that they take 0.1 s at the very most."""
_GLANCE = 0.05
"""Seconds between two looks at the clock, while a match runs that may be long."""
_MOST_NODES = 200_000
_MOST_CHARACTERS = 100_000
_FEW_CHARACTERS = 1_000_000
_XPATH_MARK = re.compile(r"\\([\\$])|\$(\$)|\$([0-9]+)|\$\{(\w+)\}|\$([^\W\d]\w*)|(\\[0-9])")
_DIGIT_MARK = re.compile(r"\\([\\$])|\$([0-9])")


class InvalidPattern(Exception):
    """Of a pattern, its flags or a replacement. The message says which, and why."""


class Pattern(ABC):
    """What the two syntaxes share. `source` is for `regex`."""

    def __init__(self, source: str, tree: backtracking.Tree) -> None:
        self._size = backtracking.unrolled_size(tree)
        if self._size > _MOST_NODES:
            raise ValueError(f"its counts add up to more than {_MOST_NODES:,}")
        self._source = source
        self._groups: int = tree.state.groups - 1
        self._can_be_empty = tree.getwidth()[0] == 0
        self._steps = lru_cache(256)(partial(backtracking.most_steps, tree))

    def matches(self, texts: Sequence[str]) -> list[bool]:
        """Whether it is found anywhere in each text."""
        found: list[bool] = []
        for part, compiled in self._batches(texts):
            if compiled:
                found += map(bool, map(compiled.search, part))
            else:
                found += map(self._is_found, part)
        return found

    def first_group(self, text: str) -> str | None:
        """What the first group holds in the first match."""
        ((_, compiled),) = self._batches([text])
        found = compiled.search(text) if compiled else self._search_stoppably(text)
        return found[1] if found and self._groups else None

    def tokens(self, text: str) -> list[str]:
        """What lies between the matches. The empty text has no tokens."""
        ((_, compiled),) = self._batches([text])

        def attempt(engine: Compiled, **options: Any) -> list[str]:
            pieces, end = [], -1
            for found in engine.finditer(text, **options):
                if found.end() > end:  # else it is empty, and right after another
                    pieces.append(text[max(end, 0) : found.start()])
                    end = found.end()
            return [*pieces, text[max(end, 0) :]] if text else []

        if compiled:
            return attempt(compiled)
        return _within_time(partial(attempt, self._stoppable, concurrent=True), len(text))

    def replaced(self, texts: Sequence[str], replacement: str) -> list[str]:
        """Long results are counted against the limit on long texts."""
        template, gauge = self._template(replacement), meter()
        escaped = _escaped(template)
        results: list[str] = []
        for part, compiled in self._batches(texts):
            longest = max(map(len, part)) + 1
            # A group in a look-ahead may hold all the rest of the text at each match.
            growth = sum(len(each) if isinstance(each, str) else longest for each in template) + 1
            is_plain = longest * growth <= _FEW_CHARACTERS and not self._skips_empty_matches
            for text in part:
                if compiled and is_plain:
                    result = compiled.sub(escaped, text)
                elif not (compiled or self._is_found(text)):
                    result = text
                else:
                    result = self._replaced_with_care(compiled, text, template, gauge)
                if len(result) > LONG_TEXT:
                    gauge.count_text(len(result))
                results.append(result)
        return results

    @property
    def _skips_empty_matches(self) -> bool:
        return False

    @abstractmethod
    def _template(self, replacement: str) -> Template: ...

    @abstractmethod
    def _fastest(self, texts: Sequence[str]) -> Compiled: ...

    @cached_property
    def _stoppable(self) -> Compiled:
        import regex

        return regex.compile(self._source, regex.VERSION0, cache_pattern=False)

    def _batches(self, texts: Sequence[str]) -> Iterator[tuple[Sequence[str], Compiled | None]]:
        """The texts in order, in runs. A run that is sure to be quick comes with its matcher."""
        if not texts:
            return
        if size := self._batch_size(max(map(len, texts))):
            compiled, gauge = self._fastest(texts), meter()
            for start in range(0, len(texts), size):
                gauge.check_time()
                yield texts[start : start + size], compiled
            return
        for is_quick, run in groupby(texts, lambda text: self._batch_size(len(text)) > 0):
            alike = list(run)
            yield from self._batches(alike) if is_quick else [(alike, None)]

    def _batch_size(self, length: int) -> int:
        """The length is rounded up, so that few bounds have to be worked out."""
        rounded = length | (1 << max(length.bit_length() - 3, 0)) - 1
        return int(_STEPS_AT_ONCE // self._steps(rounded))

    def _is_found(self, text: str) -> bool:
        """In a text on which backtracking might take long."""
        return bool(self._search_stoppably(text))

    def _search_stoppably(self, text: str) -> Any:
        return _within_time(partial(self._stoppable.search, text, concurrent=True), len(text))

    def _replaced_with_care(
        self, compiled: Compiled | None, text: str, template: Template, gauge: Meter
    ) -> str:
        """The length is checked before the result is made, or as it grows."""

        def attempt(engine: Compiled, **options: Any) -> str:
            if all(isinstance(each, str) for each in template) and not self._skips_empty_matches:
                rest, count = engine.subn("", text, **options)
                gauge.check_text(len(rest) + count * sum(len(str(each)) for each in template))
                return str(engine.sub(_escaped(template), text, **options))
            end, length = -1, 0

            def filled(found: re.Match[str]) -> str:
                nonlocal end, length
                start, stop = found.span()
                if stop == end and self._skips_empty_matches:
                    return ""
                parts = [each if isinstance(each, str) else found[each] or "" for each in template]
                end, length = stop, length + start - max(end, 0) + sum(map(len, parts))
                gauge.check_text(length)
                return "".join(parts)

            return str(engine.sub(filled, text, **options))

        if compiled and len(text) * len(template) <= _FEW_CHARACTERS:
            gauge.check_time()
            return attempt(compiled)
        return _within_time(partial(attempt, self._stoppable, concurrent=True), len(text))


class _XPathPattern(Pattern):
    def __init__(self, pattern: str, flags: str) -> None:
        source, outline, self._names = xpath_syntax.translate(pattern, flags)
        try:
            tree = backtracking.parse(source)
        except re.error:
            tree = backtracking.parse(outline)
        super().__init__(source, tree)
        self._is_literal = "q" in flags
        self._has_stalled = False
        self._plain: Compiled | None = None
        # `re` is the faster. It differs from `regex` in case and in classes, beyond ASCII only.
        is_cased = "(?i:" in source
        self._needs_ascii = is_cased or bool(re.search(r"\\[wdb]", source))
        if not (is_cased and re.search(r"\\U(?!000000[0-7])", source)):
            with suppress(re.error):
                self._plain = re.compile(source)

    @property
    def _skips_empty_matches(self) -> bool:
        """Right after another match, so that `.*` is replaced once."""
        return bool(self._can_be_empty)

    def _fastest(self, texts: Sequence[str]) -> Compiled:
        is_alike = not self._needs_ascii or all(map(str.isascii, texts))
        return self._plain if self._plain and is_alike else self._stoppable

    def _is_found(self, text: str) -> bool:
        meter().check_time()
        if not self._has_stalled and len(text) <= LONG_TEXT:
            with suppress(TimeoutError):
                return bool(self._stoppable.search(text, concurrent=True, timeout=_GLANCE / 10))
            self._has_stalled = True
        found = linear_matching.is_found(self._source, self._size, text)
        return super()._is_found(text) if found is None else found

    def _template(self, replacement: str) -> Template:
        if self._is_literal:
            return (replacement,)
        return _split(_XPATH_MARK, replacement, self._meaning)

    def _meaning(self, mark: re.Match[str]) -> Template:
        character, dollar, digits, braced, name, _ = mark.groups()
        if character or dollar:
            return (character or dollar,)
        if digits:
            # It has as many digits as make the number of a group, and at least one.
            size = len(digits) - len(digits.lstrip("0")) + 1
            while size < len(digits) and int(digits[: size + 1].lstrip("0")) <= self._groups:
                size += 1
            number = int(digits[:size].lstrip("0") or 0)
            return number if number <= self._groups else "", digits[size:]
        if (braced or name) in self._names:
            return (self._names[braced or name],)
        if braced and braced.isdecimal() and len(braced) < 9:
            return (int(braced) if int(braced) <= self._groups else "",)
        raise InvalidPattern(
            f"{_shown(mark.string)} is not a replacement: {_shown(mark[0])} names no group; "
            "write $1 for a group, and \\$ or \\\\ for the character"
        )


class _PythonPattern(Pattern):
    def __init__(self, pattern: str) -> None:
        self._plain = re.compile(pattern)
        tree = backtracking.parse(pattern)
        super().__init__(
            python_syntax.written(tree, tree.state.flags, xpath_syntax.Literals()), tree
        )

    def _fastest(self, texts: Sequence[str]) -> Compiled:
        return self._plain

    def _template(self, replacement: str) -> Template:
        def meaning(mark: re.Match[str]) -> Template:
            return (mark[1] or (int(mark[2]) if int(mark[2]) <= self._groups else ""),)

        return _split(_DIGIT_MARK, replacement, meaning)


@lru_cache(1024)
def xpath_pattern(pattern: str, flags: str = "") -> Pattern:
    """As in SPARQL, SWRL and RIF. Raises InvalidPattern."""
    with _reading(pattern):
        return _XPathPattern(pattern, flags)


@lru_cache(1024)
def python_pattern(pattern: str) -> Pattern:
    """As in N3. In a replacement, `$1` is a group. Raises InvalidPattern."""
    with _reading(pattern):
        return _PythonPattern(pattern)


@contextmanager
def _reading(pattern: str) -> Iterator[None]:
    """Compiling cannot be stopped, so the length of a pattern is bounded."""
    try:
        if len(pattern) > _MOST_CHARACTERS:
            raise ValueError(f"it has more than {_MOST_CHARACTERS:,} characters")
        yield
    except (re.error, OverflowError, ValueError, RecursionError) as error:
        reason = "it is nested too deeply" if isinstance(error, RecursionError) else error
        reason = getattr(error, "msg", reason)
        raise InvalidPattern(f"{_shown(pattern)} is not a regular expression: {reason}") from None


def _shown(text: str) -> str:
    return repr(text[:60]) + "..." * (len(text) > 60)


def _escaped(template: Template) -> str:
    return "".join(
        part.replace("\\", r"\\") if isinstance(part, str) else rf"\g<{part}>" for part in template
    )


def _split(
    marks: re.Pattern[str], replacement: str, meaning: Callable[[re.Match[str]], Template]
) -> Template:
    parts: list[str | int] = []
    end = 0
    for mark in marks.finditer(replacement):
        parts += replacement[end : mark.start()], *meaning(mark)
        end = mark.end()
    return tuple(part for part in (*parts, replacement[end:]) if part != "")


def _within_time(attempt: Callable[..., T], length: int) -> T:
    """A match cannot be resumed, so it starts again with ever more time.

    But for a first short try it runs on a thread of its own, while this one watches the clock. If
    the query ends meanwhile, that thread ends with its `timeout`.
    """
    gauge, seconds = meter(), _GLANCE
    gauge.check_time()
    if length <= LONG_TEXT:  # `regex` looks at its clock once in some hundred passes over the text
        with suppress(TimeoutError):
            return attempt(timeout=seconds)
    outcomes: SimpleQueue[tuple[T] | Exception] = SimpleQueue()

    def run(timeout: float) -> None:
        try:
            outcomes.put((attempt(timeout=timeout),))
        except Exception as error:
            outcomes.put(error)

    while True:
        seconds *= 3
        timeout = max(min(seconds, gauge.time_left()), _GLANCE)
        try:
            Thread(target=run, args=(timeout,), name="rdfrr-pattern", daemon=True).start()
        except RuntimeError:  # the system has no thread to spare
            run(timeout)
        outcome = None
        while outcome is None:
            gauge.check_time()
            with suppress(Empty):
                outcome = outcomes.get(timeout=_GLANCE)
        if isinstance(outcome, tuple):
            return outcome[0]
        if not isinstance(outcome, TimeoutError):
            raise outcome
