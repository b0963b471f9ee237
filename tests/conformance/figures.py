"""The figures in the manual's tables, for the tests that hold them."""

from pathlib import Path

DOCS = Path(__file__).parents[2] / "docs"


def published(label, page="conformance.md"):
    """The second cell of the one table row whose first cell is the label."""
    lines = (DOCS / page).read_text().splitlines()
    (row,) = (line for line in lines if line.startswith(f"| {label} |"))
    return row.split("|")[2].strip()


def passed(cases, exceptions=()):
    return f"{len(set(cases) - set(exceptions))} of {len(set(cases))}"
