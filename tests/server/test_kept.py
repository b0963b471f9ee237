"""The results that are kept for paging take bounded memory."""

import pytest

from rdfrr_store import ReasoningStore
from rdfrr_store.server import kept
from rdfrr_store.syntax.sparql.query import parse_query


@pytest.mark.parametrize("form", ["SELECT ?text", "CONSTRUCT { <a:s> <a:p> ?text }"])
@pytest.mark.parametrize(("length", "expected"), [(10, 6), (400_000, 2)])
def test_long_text_counts(monkeypatch, form, length, expected):
    """Each run has a dictionary of its own, as when the store starts anew after much text."""
    monkeypatch.setattr(kept, "_MOST_BYTES", 1_000_000 if "CONSTRUCT" in form else 600_000)
    text = f"{form} {{ BIND(UCASE('{'x' * length}') AS ?text) }}"
    query, runs, tokens = parse_query(text, {}), kept.KeptRuns(), []
    for _ in range(6):
        runs.keep(run := kept.run_of(query, ReasoningStore().query(text), 0))
        tokens.append(run.token)
    assert list(filter(runs.find, tokens)) == tokens[-expected:]
    assert run.rows(0, 1)[0][-1] == f'"{"X" * length}"'
