"""Regular expressions that obey the time limit.

A match whose worst case is short just runs. Any other runs in the `regex` package, which can be
stopped and lets other threads go on meanwhile. If an XPath pattern stalls there, or has much text
to go through, a matcher that does not backtrack is asked.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache, partial
from itertools import groupby
from math import inf
from typing import Any, TypeVar

from rdfrr_store.limits import LONG_TEXT, Meter, meter
from rdfrr_store.values import backtracking, linear_matching, python_syntax, xpath_syntax
from rdfrr_store.values.watching import GLANCE, watched, within_time

T = TypeVar("T")
Compiled = Any
"""A pattern of `re` or of `regex`."""
Template = tuple[str | int, ...]
"""A replacement: texts, and the numbers of groups."""

_STEPS_AT_ONCE = 20_000_000
"""Between two looks at the clock. The bound is so loose that they take 0.1 s at the very most."""
_LONG_PATTERN = 1_000
_SHORT_TEXT = 100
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
        self._is_long = len(source) > _LONG_PATTERN
        self._looks_around = backtracking.has(tree, "ASSERT")
        self._steps = lru_cache(256)(partial(backtracking.most_steps, tree))

    def matches(self, texts: Sequence[str]) -> list[bool]:
        """Whether it is found anywhere in each text."""
        found: list[bool] = []
        for part, compiled in self._batches(texts):
            found += map(bool, map(compiled.search, part)) if compiled else self._are_found(part)
        return found

    def first_group(self, text: str) -> str | None:
        """What the first group holds in the first match."""
        ((_, compiled),) = self._batches([text])
        found = self._run(compiled, _search, text)
        return found[1] if found and self._groups else None

    def tokens(self, text: str) -> list[str]:
        """What lies between the matches. The empty text has no tokens."""
        ((_, compiled),) = self._batches([text])
        return self._run(compiled, _tokens, text) if text else []

    def replaced(self, texts: Sequence[str], replacement: str) -> list[str]:
        """Long results are counted against the limit on long texts."""
        template, gauge = self._template(replacement), meter()
        written = sum(len(each) for each in template if isinstance(each, str))
        groups = sum(isinstance(each, int) for each in template)
        results: list[str] = []
        for part, compiled in self._batches(texts, shows_empty=bool(template)):
            longest = max(map(len, part)) + 1
            # A group in a look-ahead may hold all the rest of the text at each match.
            growth = 1 + 2 * written + groups * (2 * longest if self._looks_around else 1)
            if longest * growth <= _FEW_CHARACTERS:
                replace = partial(_sub, _escaped(template))
            else:
                replace = partial(_sub_with_care, template, gauge)
                compiled = compiled if longest * len(template) <= _FEW_CHARACTERS else None
            are_due = [True] * len(part) if compiled else self._are_found(part)
            for text, is_due in zip(part, are_due, strict=True):
                results.append(result := self._run(compiled, replace, text) if is_due else text)
                if len(result) > LONG_TEXT:
                    gauge.count_text(len(result))
        return results

    @abstractmethod
    def _template(self, replacement: str) -> Template: ...

    @abstractmethod
    def _fastest(self, texts: Sequence[str], shows_empty: bool) -> Compiled: ...

    @cached_property
    def _stoppable(self) -> Compiled:
        import regex

        compile_ = partial(regex.compile, self._source, regex.VERSION0, cache_pattern=False)
        return watched(compile_) if self._is_long else compile_()

    def _batches(
        self, texts: Sequence[str], shows_empty: bool = False
    ) -> Iterator[tuple[Sequence[str], Compiled | None]]:
        """The texts in order, in runs. A run that is sure to be quick comes with its matcher.

        `shows_empty` says whether an empty match leaves a trace in the result.
        """
        if not texts:
            return
        if size := self._batch_size(max(map(len, texts))):
            compiled, gauge = self._fastest(texts, shows_empty), meter()
            for start in range(0, len(texts), size):
                gauge.check_time()
                yield texts[start : start + size], compiled
            return
        for is_quick, run in groupby(texts, lambda text: self._batch_size(len(text)) > 0):
            alike = list(run)
            yield from self._batches(alike, shows_empty) if is_quick else [(alike, None)]

    def _batch_size(self, length: int) -> int:
        """The length is rounded up, so that few bounds have to be worked out."""
        rounded = length | (1 << max(length.bit_length() - 3, 0)) - 1
        return int(_STEPS_AT_ONCE // self._steps(rounded))

    def _are_found(self, texts: Sequence[str]) -> list[bool]:
        """In texts on which backtracking might take long."""
        return [bool(self._run(None, _search, text)) for text in texts]

    def _run(self, compiled: Compiled | None, work: Callable[..., T], text: str) -> T:
        if compiled:
            return work(compiled, text)
        return within_time(partial(work, self._stoppable, text, concurrent=True), len(text))


class _XPathPattern(Pattern):
    def __init__(self, pattern: str, flags: str) -> None:
        source, outline, self._names, _ = xpath_syntax.translate(pattern, flags)
        try:
            tree = backtracking.parse(source)
        except re.error:
            tree = backtracking.parse(outline)
        run = backtracking.leading_run(source, tree)
        # A match that starts within a run would have been found at the start of that run.
        guarded = rf"(?:\G|(?<!{run}))(?:{source})" if run else source
        # No empty match counts right after another match, so that `.*` is replaced once.
        can_be_empty = self._can_be_empty = tree.getwidth()[0] == 0
        super().__init__(rf"(?:{guarded})(?:(?!\G)|\A)" if can_be_empty else guarded, tree)
        self._unguarded = source
        self._is_literal = "q" in flags
        self._has_stalled = False
        self._has_choices = backtracking.has(tree, "BRANCH")
        self._plain: Compiled | None = None
        self._plain_up_to = _SHORT_TEXT if run else inf
        # `re` is the faster. It differs from `regex` in case and in classes, beyond ASCII only.
        is_cased = "(?i:" in source
        self._needs_ascii = is_cased or bool(re.search(r"\\[wdb]", source))
        if not (is_cased and re.search(r"\\U(?!000000[0-7])", source)):
            with suppress(re.error):
                self._plain = re.compile(source)

    def matches(self, texts: Sequence[str]) -> list[bool]:
        """Choices are tried one by one at each place, and the other matcher tries all at once."""
        size = sum(map(len, texts)) if self._has_choices else 0
        is_worth_it = size > max(LONG_TEXT, 3 * _SHORT_TEXT * len(texts))
        return (is_worth_it and self._linearly(texts)) or super().matches(texts)

    def _fastest(self, texts: Sequence[str], shows_empty: bool) -> Compiled:
        is_alike = not self._needs_ascii or all(map(str.isascii, texts))
        is_alike = is_alike and not (shows_empty and self._can_be_empty)
        is_quicker = self._plain and max(map(len, texts)) <= self._plain_up_to
        return self._plain if is_quicker and is_alike else self._stoppable

    def _are_found(self, texts: Sequence[str]) -> list[bool]:
        found: list[bool] = []
        if not self._has_stalled and sum(map(len, texts)) <= LONG_TEXT:
            with suppress(TimeoutError):
                for text in texts:
                    meter().check_time()
                    found.append(
                        bool(self._stoppable.search(text, concurrent=True, timeout=GLANCE / 10))
                    )
                return found
            self._has_stalled = True
        rest = texts[len(found) :]
        return found + (self._linearly(rest) or super()._are_found(rest))

    def _linearly(self, texts: Sequence[str]) -> list[bool] | None:
        return linear_matching.are_found(self._unguarded, self._size, texts)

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

    def _fastest(self, texts: Sequence[str], shows_empty: bool) -> Compiled:
        return self._plain

    def _template(self, replacement: str) -> Template:
        def meaning(mark: re.Match[str]) -> Template:
            return (mark[1] or (int(mark[2]) if int(mark[2]) <= self._groups else ""),)

        return _split(_DIGIT_MARK, replacement, meaning)


@lru_cache(1024)
def xpath_pattern(pattern: str, flags: str = "") -> Pattern:
    """As in SPARQL, SWRL and RIF. Raises InvalidPattern."""
    return _read(partial(_XPathPattern, pattern, flags), pattern)


@lru_cache(1024)
def python_pattern(pattern: str) -> Pattern:
    """As in N3. In a replacement, `$1` is a group. Raises InvalidPattern."""
    return _read(partial(_PythonPattern, pattern), pattern)


def _read(compile_: Callable[[], Pattern], pattern: str) -> Pattern:
    """Compiling cannot be stopped, only left behind, so the length of a pattern is bounded."""
    try:
        if len(pattern) > _MOST_CHARACTERS:
            raise ValueError(f"it has more than {_MOST_CHARACTERS:,} characters")
        return watched(compile_) if len(pattern) > _LONG_PATTERN else compile_()
    except (re.error, OverflowError, ValueError, RecursionError) as error:
        reason = "it is nested too deeply" if isinstance(error, RecursionError) else error
        reason = getattr(error, "msg", reason)
        raise InvalidPattern(f"{_shown(pattern)} is not a regular expression: {reason}") from None


def _shown(text: str) -> str:
    return repr(text[:60]) + "..." * (len(text) > 60)


def _search(engine: Compiled, text: str, **options: Any) -> Any:
    return engine.search(text, **options)


def _tokens(engine: Compiled, text: str, **options: Any) -> list[str]:
    pieces, end = [], -1
    for found in engine.finditer(text, **options):
        if found.end() > end:  # else it is empty, and right after another
            pieces.append(text[max(end, 0) : found.start()])
            end = found.end()
    return [*pieces, text[max(end, 0) :]]


def _sub(escaped: str, engine: Compiled, text: str, **options: Any) -> str:
    return str(engine.sub(escaped, text, **options))


def _sub_with_care(
    template: Template, gauge: Meter, engine: Compiled, text: str, **options: Any
) -> str:
    """The length is checked before the result is made, or as it grows."""
    gauge.check_time()
    if all(isinstance(each, str) for each in template):
        rest, count = engine.subn("", text, **options)
        gauge.check_text(len(rest) + count * sum(len(str(each)) for each in template))
        return _sub(_escaped(template), engine, text, **options)
    end = length = 0

    def filled(found: re.Match[str]) -> str:
        nonlocal end, length
        parts = [each if isinstance(each, str) else found[each] or "" for each in template]
        end, length = found.end(), length + found.start() - end + sum(map(len, parts))
        gauge.check_text(length)
        return "".join(parts)

    return str(engine.sub(filled, text, **options))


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
