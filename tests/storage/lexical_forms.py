"""Random lexical forms of the XSD datatypes, valid and nearly so, and what Oxigraph makes of them."""

import pyoxigraph as ox

XSD = "http://www.w3.org/2001/XMLSchema#"


def _digits(chance):
    length = chance.choice([1, 1, 1, 2, 2, 3, 5, 6, 7, 8, 9, 10, 14, 15, 16, 17, 18, 19, 20, 22])
    return "".join(
        chance.choices(chance.choice(["0123456789", "0123456789", "09", "01"]), k=length)
    )


def _among(*choices):
    def pick(chance):
        choice = chance.choice(choices)
        return choice if isinstance(choice, str) else choice(chance)

    return pick


def _joined(*parts):
    return lambda chance: "".join(_among(part)(chance) for part in parts)


def _number(most, width=2):
    return lambda chance: f"{chance.randint(0, most):0{width}}"


_SIGN = _among("", "", "", "-", "+")
_FRACTION = _among("", "", ".0", ".000", ".5", ".50", ".", *[_joined(".", _digits)] * 3)
_INTEGER = _joined(
    _SIGN, _among(_digits, _digits, "0", "9223372036854775807", "9223372036854775808")
)
_DECIMAL = _joined(_SIGN, _among(_digits, _number(999, 1), "0", ""), _FRACTION)
_EXPONENT = _joined(_among("e", "E"), _SIGN, _among(_number(30, 1), _number(999), _digits))
_FLOAT = _among(
    *[_DECIMAL] * 6,
    *[_joined(_DECIMAL, _EXPONENT)] * 2,
    _joined(_SIGN, _among("INF", "NaN", "inf")),
)
_YEAR = _among(
    *[_number(9999, 4)] * 4, "0000", "0001", "0010", "1900", "2000", "9999", "-0044", "12020"
)
_MONTH, _DAY = _among(_number(13), _number(12), "02"), _among(_number(32), "28", "29", "30", "31")
_OFFSET = _among("00:00", "00:00", "14:00", _joined(_number(15), ":", _among("00", _number(61))))
_ZONE = _among("", "Z", _joined("+", _OFFSET), _joined("-", _OFFSET))
_TIME = _joined(
    _among(
        *[_joined(_number(24), ":", _number(60), ":", _number(60))] * 4,
        "00:00:00",
        "24:00:00",
        "23:59:59",
    ),
    _FRACTION,
)
_DATE = _joined(_YEAR, "-", _MONTH, "-", _DAY)
_AMOUNT = _among("0", _number(13, 1), _number(25, 1), _number(61, 1), _number(9), _digits)
_Y, _M, _D, _H = (_among("", _joined(_AMOUNT, unit)) for unit in "YMDH")
_CLOCK = _among("", *[_joined("T", _H, _M, _among("", _joined(_AMOUNT, _FRACTION, "S")))] * 2)
_DURATION = _joined(
    _among("P", "P", "-P"),
    _among(_joined(_Y, _M), _joined(_D, _CLOCK), _joined(_Y, _M, _D, _CLOCK)),
)
_INTEGERS = "integer long int short byte positiveInteger negativeInteger nonNegativeInteger nonPositiveInteger unsignedLong unsignedInt unsignedShort unsignedByte"
_TEXTS = "anyURI token normalizedString language Name NCName NMTOKEN QName hexBinary base64Binary anySimpleType precisionDecimal"

FORMS = {
    **dict.fromkeys(_INTEGERS.split(), _INTEGER),
    **dict.fromkeys(_TEXTS.split(), _among(_DECIMAL, " a  b ", "0a", "EN")),
    **dict.fromkeys(["duration", "dayTimeDuration", "yearMonthDuration"], _DURATION),
    **dict.fromkeys(["dateTime", "dateTimeStamp"], _joined(_DATE, "T", _TIME, _ZONE)),
    **dict.fromkeys(["float", "double"], _FLOAT),
    "boolean": _among("true", "false", "0", "1", "TRUE", "01"),
    "decimal": _DECIMAL,
    "time": _joined(_TIME, _ZONE),
    "date": _joined(_DATE, _ZONE),
    "gYear": _joined(_YEAR, _ZONE),
    "gYearMonth": _joined(_YEAR, "-", _MONTH, _ZONE),
    "gMonth": _joined("--", _MONTH, _ZONE),
    "gMonthDay": _joined("--", _MONTH, "-", _DAY, _ZONE),
    "gDay": _joined("---", _DAY, _ZONE),
}


def lexical_form(name, chance):
    text = FORMS[name](chance)
    if chance.random() < 0.1:
        place = chance.randint(0, len(text))
        text = (
            text[:place]
            + chance.choice(["", " ", "0", "-", ".", "T", "٣"])
            + text[place + chance.randint(0, 1) :]
        )
    return text


def as_oxigraph_keeps(literals):
    store, predicate = ox.Store(), ox.NamedNode("urn:p")
    store.extend(
        ox.Quad(ox.NamedNode(f"urn:{n}"), predicate, each) for n, each in enumerate(literals)
    )
    kept = {int(quad.subject.value[4:]): quad.object for quad in store}
    return [kept[number] for number in range(len(literals))]


def rewritten_by_oxigraph(texts, name):
    literals = [ox.Literal(text, datatype=ox.NamedNode(XSD + name)) for text in texts]
    return [a != b for a, b in zip(literals, as_oxigraph_keeps(literals), strict=True)]
