"""The format of a response, by the parameter `format` or the header `Accept`."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from rdfrr_store.server.refusal import Refusal


class Format(NamedTuple):
    name: str
    media_type: str


Offers = Mapping[str, str]
"""The name of the format for each media type, in the server's order of preference."""

ROWS: Offers = {
    "application/sparql-results+json": "json",
    "application/sparql-results+xml": "xml",
    "text/csv": "csv",
    "text/tab-separated-values": "tsv",
    "application/json": "json",
    "application/xml": "xml",
    "text/xml": "xml",
}
GRAPHS: Offers = {
    "text/turtle": "turtle",
    "application/n-triples": "nt",
    "application/rdf+xml": "xml",
    "application/ld+json": "json-ld",
    "application/trig": "trig",
    "application/n-quads": "nquads",
    "application/x-turtle": "turtle",
    "text/n3": "turtle",
    "text/plain": "nt",
    "application/json": "json-ld",
    "application/xml": "xml",
}

_QUALITY = re.compile(r";\s*q\s*=\s*([0-9]*\.?[0-9]+)")


def negotiate(offers: Offers, named: Sequence[str], accept: str) -> Format:
    """Clients send `format` with names that other servers know: those are passed over."""
    for wanted in named:
        if wanted == "spreadsheet" and offers is ROWS:
            return Format(wanted, "text/csv")
        for media_type, name in offers.items():
            if wanted in (name, media_type):
                return Format(name, media_type)
    ranges = dict(_ranges(accept.strip() or "*/*"))
    best = max(offers, key=lambda media_type: _rank(media_type, ranges))
    if _rank(best, ranges)[0]:
        return Format(offers[best], best)
    if offers is GRAPHS and ranges.get("application/sparql-results+json"):
        # rdflib's SPARQLStore asks so for every query, and reads RDF/XML in each of its releases.
        return Format("xml", "application/rdf+xml")
    raise Refusal(406, f"this result can be had as {', '.join(offers)}; not as {accept}")


def _ranges(accept: str) -> Iterator[tuple[str, float]]:
    for entry in accept.lower().split(","):
        quality = _QUALITY.search(entry)
        yield entry.partition(";")[0].strip(), float(quality[1]) if quality else 1.0


def _rank(media_type: str, ranges: Mapping[str, float]) -> tuple[float, int]:
    """The quality that the narrowest matching range gives, and how narrow that is."""
    matching = (media_type, f"{media_type.partition('/')[0]}/*", "*/*")
    return next(((ranges[r], -width) for width, r in enumerate(matching) if r in ranges), (0, 0))
