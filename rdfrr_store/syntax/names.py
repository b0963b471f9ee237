"""Names as people give them to a command or a method, where an IRI's brackets are a nuisance."""

import re
from collections.abc import Mapping

from rdfrr_store.logic.terms import is_absolute_iri


def spelled_out(text: str, prefixes: Mapping[str, str]) -> str:
    """`<iri>` for a prefixed name, and for a URL or URN without brackets. Other text as it is."""
    prefix, colon, name = text.partition(":")
    if colon and prefix in prefixes and not name.startswith("//"):
        return f"<{prefixes[prefix]}{name}>" if _is_plain(name) else text
    is_bare = is_absolute_iri(text) and (prefix == "urn" or "://" in text)
    return f"<{text}>" if is_bare else text


def three_terms(text: str) -> list[str]:
    """The parts of `:rex a :Dog .`, where only the last may have spaces in it."""
    return re.sub(r"\s*(?<!\\)\.\s*\Z", "", text).strip().split(maxsplit=2)


def _is_plain(name: str) -> bool:
    """Whether it can be put behind its namespace as it is, unlike one with Turtle's escapes."""
    return is_absolute_iri(f"x:{name}") and "\\" not in name
