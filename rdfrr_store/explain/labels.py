"""Labels, for the IRIs that say nothing by themselves: `'nucleus'[obo:GO_0005634]`."""

import re
from collections.abc import Iterable
from urllib.parse import unquote

from rdfrr_store.logic.terms import Term, is_iri, is_literal, literal_parts
from rdfrr_store.logic.vocabulary import RDFS, Namespace, is_standard

LABELS = (RDFS.label, Namespace("http://www.w3.org/2004/02/skos/core#").prefLabel)

_LONGEST = 60


def is_opaque(term: Term) -> bool:
    """Whether it may be a code. Codes have digits, and few other names do."""
    return is_iri(term) and not is_standard(term) and any(map(str.isdigit, _local_name(term)))


def is_english(label: Term) -> bool:
    return _foreignness(label) < 2


def label_text(term: Term, candidates: Iterable[Term]) -> str | None:
    """On one line. None if there is none, or if it only repeats the IRI."""
    ranked = sorted((_foreignness(each), _one_line(each)) for each in candidates)
    text = next((text for _, text in ranked if text), "")
    return None if not text or _letters(text) == _letters(_local_name(term)) else text


def best_label(term: Term, candidates: Iterable[Term]) -> str | None:
    """The same, cut short and in quotes."""
    if (text := label_text(term, candidates)) is None:
        return None
    short = text if len(text) <= _LONGEST else f"{text[: _LONGEST - 3]}..."
    return "'" + short.replace("\\", "\\\\").replace("'", "\\'") + "'"


def _local_name(term: Term) -> str:
    path = term[1:-1].rstrip("/")
    return unquote(path[max(path.rfind("/"), path.rfind("#")) + 1 :])


def _foreignness(label: Term) -> int:
    tag = (literal_parts(label).language or "en").lower() if is_literal(label) else ""
    return 0 if tag == "en" else 1 if tag.startswith("en-") else 2


def _one_line(label: Term) -> str:
    text = literal_parts(label).text if is_literal(label) else ""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text).casefold()
