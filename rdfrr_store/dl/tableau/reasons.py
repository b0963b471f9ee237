"""The choices that a fact depends on, as a set with a bit for each. 0 is empty, and `|` unites.

Most searches make few choices, and an integer holds them. One over many individuals makes a great
many, of which each fact needs a few: so past the first page of bits only the pages in use are kept.
"""

from collections.abc import Iterator
from dataclasses import dataclass

_PAGE = 2_048


@dataclass(slots=True)
class _Paged:
    pages: dict[int, int]
    """Never empty, and none is 0."""

    def __or__(self, other: "Reasons") -> "Reasons":
        if not other or other is self:
            return self
        pages = self.pages.copy()
        for number, bits in _pages(other).items():
            pages[number] = pages.get(number, 0) | bits
        return _Paged(pages)

    __ror__ = __or__


Reasons = int | _Paged


def of_choice(level: int) -> Reasons:
    number, bit = divmod(level, _PAGE)
    return _Paged({number: 1 << bit}) if number else 1 << bit


def latest(reasons: Reasons) -> int:
    """The level of the last choice among them, or -1."""
    number, bits = max(_pages(reasons).items())
    return number * _PAGE + bits.bit_length() - 1


def without_latest(reasons: Reasons) -> Reasons:
    number, bit = divmod(latest(reasons), _PAGE)
    pages = _pages(reasons).copy()
    if rest := pages.pop(number) ^ 1 << bit:
        pages[number] = rest
    return _Paged(pages) if any(pages) else pages.get(0, 0)


def levels(reasons: Reasons) -> Iterator[int]:
    while reasons:
        yield latest(reasons)
        reasons = without_latest(reasons)


def _pages(reasons: Reasons) -> dict[int, int]:
    return reasons.pages if isinstance(reasons, _Paged) else {0: reasons}
