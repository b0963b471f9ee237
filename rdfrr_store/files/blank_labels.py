"""Making the blank nodes of N-Triples or N-Quads new, as text: `_:a` becomes `_:<mark>a`."""

import re

import pyoxigraph as ox

_DOUBTFUL = re.compile(rb'_:(?:\W|(?<=[^ \t\n]_:)|(?<=[ \t]_:)[^"\n]*+")')
"""It may be within an IRI or a literal, or start an invalid label that a mark would mend."""
_TERM = re.compile(rb'(<[^>]*+>|"(?:[^"\\]++|\\.)*+")|_:(\S++)')


def marked(lines: bytes, syntax: ox.RdfFormat, mark: bytes) -> bytes:
    """Invalid lines raise `SyntaxError`, or else stay invalid."""
    parts, end, start_of_label = [], 0, b"_:" + mark
    while doubt := _DOUBTFUL.search(lines, end):
        start = lines.rfind(b"\n", 0, doubt.start()) + 1
        parts.append(lines[end:start].replace(b"_:", start_of_label))
        end = lines.find(b"\n", doubt.start()) + 1 or len(lines)
        tidied = ox.serialize(ox.parse(lines[start:end], syntax), format=syntax) or b""
        parts.append(_TERM.sub(lambda term: term[1] or start_of_label + term[2], tidied))
    return b"".join([*parts, lines[end:].replace(b"_:", start_of_label)])
