"""The swrlb: builtins that relate a date, a duration or a URI to its parts."""

import re
from functools import partial
from typing import Any

from rdfrr_store.logic.terms import Term, literal
from rdfrr_store.logic.vocabulary import XSD
from rdfrr_store.rules.builtins.operation import Operation
from rdfrr_store.rules.builtins.signatures import (
    EXTRA,
    FUNC,
    SWRLB,
    duration,
    rational,
    text,
    typed_function,
    whole,
)
from rdfrr_store.rules.rif.builtins.catalog import BY_IRI
from rdfrr_store.rules.rif.builtins.strings import spelling
from rdfrr_store.rules.rif.builtins.times import MOMENTS
from rdfrr_store.values.time_arithmetic import DURATION_PARTS, part_of
from rdfrr_store.values.times import DAY, Duration, Fields, moment_of, spell_duration, spell_moment

_URI = re.compile(
    r"(?s)(?:(?P<scheme>[^:/?#]+):)?"
    r"(?://(?:[^/?#]*@)?(?P<host>\[[^\]]*\]|[^:/?#]*)(?::(?P<port>[0-9]*))?)?"
    r"(?P<path>[^?#]*)(?:\?(?P<query>[^#]*))?(?:#(?P<fragment>.*))?"
)
_DURATIONS = {"yearMonthDuration": DURATION_PARTS[:2], "dayTimeDuration": DURATION_PARTS[2:]}


def _moment(kind: str, *parts: Any) -> Term | None:
    """The zone comes last, and may be left out."""
    given = dict(zip(MOMENTS[kind], parts, strict=False))
    fields = Fields(**given)
    term = spell_moment(XSD[kind], fields, "".join(parts[len(given) :]))
    return term if term and moment_of(term) else None


def _uri(scheme: str, host: str, port: str, path: str, query: str, fragment: str) -> Term:
    """An empty part is left out."""
    slash = "/" if host and path and not path.startswith("/") else ""
    parts = (scheme, host, port, path, query, fragment)
    forms = ("{}:", "//{}", ":{}", slash + "{}", "?{}", "#{}")
    spelled = (form.format(part) for form, part in zip(forms, parts, strict=True) if part)
    return literal("".join(spelled), XSD.anyURI)


def _uri_part(name: str, uri: str) -> Term | None:
    found = _URI.fullmatch(uri)
    return literal(found[name] or "") if found else None


def _duration_part(kind: str, name: str) -> Operation:
    """Only of a duration that the parts of this kind make up in full."""
    return typed_function(
        EXTRA[f"swrlb:{name}-of-{kind}"],
        [duration(kind)],
        partial(part_of, name),
    )


_ZONE = typed_function(EXTRA["swrlb:zone"], [moment_of], lambda of: literal(of.zone_text))

PARTS = {
    **{
        SWRLB[kind]: (*(BY_IRI[FUNC[f"{name}-from-{kind}"]] for name in names), _ZONE)
        for kind, names in MOMENTS.items()
    },
    **{
        SWRLB[kind]: tuple(_duration_part(kind, name) for name in names)
        for kind, names in _DURATIONS.items()
    },
    SWRLB.anyURI: tuple(
        typed_function(EXTRA[f"swrlb:{name}"], [text], partial(_uri_part, name))
        for name in _URI.groupindex
    ),
}
"""For each builtin that makes a whole, the functions that give its parts back."""

OPERATIONS = (
    *(
        typed_function(
            SWRLB[kind],
            [*(rational if name == "seconds" else whole for name in names), text],
            partial(_moment, kind),
            range(len(names), len(names) + 2),
        )
        for kind, names in MOMENTS.items()
    ),
    typed_function(
        SWRLB.yearMonthDuration,
        [whole] * 2,
        lambda y, m: spell_duration(XSD.yearMonthDuration, Duration(12 * y + m, 0)),
    ),
    typed_function(
        SWRLB.dayTimeDuration,
        [rational] * 4,
        lambda d, h, m, s: spell_duration(
            XSD.dayTimeDuration, Duration(0, DAY * d + 3600 * h + 60 * m + s)
        ),
    ),
    typed_function(SWRLB.anyURI, [spelling] * 6, _uri),
    *(part for parts in PARTS.values() for part in parts),
)
