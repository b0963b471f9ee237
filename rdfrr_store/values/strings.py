"""XPath's functions on strings. They count and compare by code point."""

import re
from collections.abc import Sequence
from math import inf
from string import punctuation
from urllib.parse import quote

from rdfrr_store.limits import LONG_TEXT, meter
from rdfrr_store.values.numbers import Number, rounded

WHITE_SPACE = " \t\r\n"
KEPT_IN_IRIS = "".join(mark for mark in punctuation if mark not in '<>"{}|\\^`')
KEPT_IN_HTML = f"{punctuation} "


def joined(parts: Sequence[str], separator: str = "") -> str:
    """Counted against the limit on long texts before it is made."""
    length = sum(map(len, parts)) + len(separator) * (len(parts) - 1)
    if length > LONG_TEXT:
        meter().count_text(length)
    return separator.join(parts)


def substring(text: str, start: Number, length: Number | None = None) -> str:
    """Positions count from 1, are rounded, and may lie outside the text."""
    first = float(rounded(start).value)
    end = first + float(rounded(length).value) if length else inf
    low, high = max(first, 1), min(end, len(text) + 1)
    return text[int(low) - 1 : int(high) - 1] if low < high else ""


def before(text: str, part: str) -> str:
    return text[: max(text.find(part), 0)]


def after(text: str, part: str) -> str:
    return text.partition(part)[2] if part else text


def collapsed(text: str) -> str:
    return re.sub(f"[{WHITE_SPACE}]+", " ", text).strip(" ")


def translated(text: str, old: str, new: str) -> str:
    """The first mention of a character counts. One that has no counterpart is dropped."""
    return text.translate({ord(each): new[i : i + 1] for i, each in reversed(list(enumerate(old)))})


def percent_encoded(text: str, kept: str = "") -> str | None:
    try:
        return quote(text, kept)
    except UnicodeEncodeError:  # half of a surrogate pair has no UTF-8
        return None


def equal_ignoring_case(one: str, other: str) -> bool:
    return one.casefold() == other.casefold()


def contains_ignoring_case(text: str, part: str) -> bool:
    return part.casefold() in text.casefold()


def is_in_basic_range(tag: str, wanted: str) -> bool:
    """The basic filtering of RFC 4647."""
    return bool(tag) if wanted == "*" else f"{tag}-".lower().startswith(f"{wanted}-".lower())


def is_in_extended_range(tag: str, wanted: str) -> bool:
    """The extended filtering of RFC 4647: subtags may be passed over, but not a singleton."""
    (first, *others), subtags = wanted.lower().split("-"), iter(tag.lower().split("-"))
    if next(subtags) != first and not (first == "*" and tag):
        return False
    return all(
        next((subtag for subtag in subtags if subtag == each or len(subtag) == 1), None) == each
        for each in others
        if each != "*"
    )
