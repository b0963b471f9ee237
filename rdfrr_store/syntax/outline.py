"""The lines of a proof or a diagnosis: put together, and taken apart for display."""

import re
from typing import NamedTuple

_MARK = "  # "
# A remark may also begin with a term, whose prefix may be any of these words.
_TONES = {
    "given": re.compile(r"(asserted|stated|holds|premise)( |$)"),
    "lacking": re.compile(r"(missing|fails|blocks|does not follow)( |$)"),
}


class OutlineLine(NamedTuple):
    """`claim` has the indentation. `tone` is `given`, `lacking` or `derived`."""

    claim: str
    remark: str
    tone: str


def remarked(claim: str, remark: str) -> str:
    """One line. The last mark in it is the one before the remark, whatever literals that quotes."""
    return claim + _MARK + unmarked(f" {remark}")[1:]


def unmarked(text: str) -> str:
    return text.replace(_MARK, r"  \u0023 ")


def outline(text: str) -> list[OutlineLine]:
    return list(map(_line, text.split("\n")))


def _line(text: str) -> OutlineLine:
    claim, mark, remark = text.rpartition(_MARK)
    if not mark:
        return OutlineLine(text, "", "derived")
    tone = next((tone for tone, words in _TONES.items() if words.match(remark)), "derived")
    return OutlineLine(claim, mark + remark, tone)
