"""The lines of a proof or a diagnosis, taken apart for display."""

from typing import NamedTuple

_TONES = {
    "given": ("asserted", "stated", "holds", "premise"),
    "lacking": ("missing", "fails", "blocks", "does not follow"),
}


class OutlineLine(NamedTuple):
    """`claim` has the indentation. `tone` is `given`, `lacking` or `derived`."""

    claim: str
    remark: str
    tone: str


def outline(text: str) -> list[OutlineLine]:
    return list(map(_line, text.split("\n")))


def _line(text: str) -> OutlineLine:
    claim, mark, remark = text.rpartition("  # ")
    if not mark:
        return OutlineLine(text, "", "derived")
    tone = next((tone for tone, words in _TONES.items() if remark.startswith(words)), "derived")
    return OutlineLine(claim, mark + remark, tone)
