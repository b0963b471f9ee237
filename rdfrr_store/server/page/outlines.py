"""What the store prints, for the page: as it is, or taken apart into the steps of a tree."""

import re
from typing import Any

from rdfrr_store.syntax.outline import OutlineLine, outline

_LINES_SHOWN = 5_000
_MARGIN = re.compile(r"( *)(?:\[([0-9]+)\] )?")
"""Two spaces a level. Past some depth, a proof gives the level as a number."""


def as_text(shown: object) -> dict[str, Any]:
    lines = str(shown).rstrip("\n").split("\n")
    return {"text": "\n".join(lines[:_LINES_SHOWN]), "notes": _notes(len(lines))}


def as_outline(shown: object) -> dict[str, Any]:
    lines = [line for line in outline(str(shown)) if line.claim or line.remark]
    return {"steps": list(map(_step, lines[:_LINES_SHOWN])), "notes": _notes(len(lines))}


def _step(line: OutlineLine) -> dict[str, Any]:
    margin = _MARGIN.match(line.claim)
    assert margin
    return {
        "depth": int(margin[2] or len(margin[1]) // 2),
        "claim": line.claim[margin.end() :],
        "reason": line.remark.strip().removeprefix("# "),
        "tone": line.tone,
    }


def _notes(lines: int) -> list[str]:
    return [f"Only the first {_LINES_SHOWN:,} of {lines:,} lines are shown."] * (
        lines > _LINES_SHOWN
    )
