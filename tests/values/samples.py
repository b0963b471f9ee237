"""Terms of every datatype, the awkward ones above all."""

from rdfrr_store.logic.terms import literal
from rdfrr_store.logic.vocabulary import XSD

TEXTS = {
    "integer": ["0", "1", "-7", "+02", "3", "9007199254740993", "123456789012345678901234567890"],
    "byte": ["-128"],
    "decimal": ["0.0", "2.5", "-2.5", "0.1", "1.0", "-0.4", "0.000000000000000001"],
    "float": ["0.1", "-0", "2.5", "NaN", "3e38", "16777216"],
    "double": ["0", "-0.0", "0.1", "-2.5", "1e0", "1e7", "1e-7", "1e300", "INF", "-INF", "NaN"],
    "boolean": ["true", "false", "1"],
    "string": [
        *("", "a", "abc", "B", "é😀ß", "a b/c", "12", " 12\n", "-1.50", "1e3", " true ", "INF"),
        *(
            "2020-02-29 ",
            "2021-02-29",
            "2020-01-01T24:00:00Z",
            "\t10:00:00",
            "PT36H",
            "P14M",
            "2020",
            "--02",
        ),
    ],
    "token": ["a"],
    "anyURI": ["a", "b"],
    "dateTime": [
        *("2020-01-31T10:30:15.25", "2020-01-31T10:30:15.25Z", "2020-01-31T12:30:15.250+02:00"),
        *("2019-12-31T24:00:00-14:00", "2020-02-29T00:00:00", "0001-03-01T00:00:00Z"),
    ],
    "dateTimeStamp": ["2020-01-31T00:00:00Z"],
    "date": ["2020-01-31", "2020-01-31Z", "2020-02-29-05:00", "2021-03-31", "1900-02-28+14:00"],
    "time": ["00:00:00", "24:00:00", "23:30:00.5-01:00", "00:30:00Z", "02:30:00+02:00"],
    "gYear": ["2020", "-0044", "2020+01:00", "10000"],
    "gYearMonth": ["2020-02", "2019-12Z"],
    "gMonthDay": ["--02-29", "--12-01Z"],
    "gMonth": ["--02", "--11"],
    "gDay": ["---31", "---01-05:00"],
    "duration": ["P1Y2M3DT4H5M6.5S", "P1M", "P30D", "-P1M1D", "PT0S"],
    "yearMonthDuration": ["P1M", "-P1Y1M", "P12M", "P0Y"],
    "dayTimeDuration": ["P30D", "PT24H", "P1D", "-PT0.5S", "PT0S", "PT25H1M"],
    "hexBinary": ["0F", "0f"],
    "base64Binary": ["Dw=="],
}
VALID = [
    literal(text, None if name == "string" else XSD[name])
    for name, texts in TEXTS.items()
    for text in texts
]
ILL_TYPED = [
    *(literal("x", XSD[name]) for name in ("integer", "double", "boolean", "date", "duration")),
    literal("300", XSD.byte),
    literal(" 1", XSD.integer),
    literal("2021-02-29", XSD.date),
    literal("P1D", XSD.yearMonthDuration),
    literal("2020-01-01T00:00:00", XSD.dateTimeStamp),
]
ONLY_IN_RDF = [
    literal("a", XSD.string),
    literal("abc", language="en"),
    literal("b", language="en"),
    literal("b", language="fr"),
    literal("a", "<http://example.org/type>"),
    "<http://example.org/a>",
]
EXTREME = [
    *(literal(text, XSD.integer) for text in ("9" * 399, "-" + "9" * 5_000)),
    *(literal(text, XSD.decimal) for text in ("0." + "0" * 5_000 + "1", "1." + "3" * 5_000)),
    *(literal(text, XSD.double) for text in ("1e99999999999999999999", "5e-324", "1.7e308")),
    *(literal(year + "-12-31", XSD.date) for year in ("9" * 400, "-" + "9" * 400, "9" * 5_000)),
    literal("0000-01-01T00:00:00." + "9" * 400 + "+14:00", XSD.dateTime),
    *(literal(f"P{'9' * 400}{unit}", XSD.duration) for unit in "YD"),
    literal(f"PT0.{'0' * 399}1S", XSD.dayTimeDuration),
    *(literal(text) for text in ("\ud800", "\x00", "(", "\\", "$1", "9" * 5_000, "a{99999999999}")),
    literal("\udfff", language="en"),
    *(literal("\ud800", XSD[name]) for name in ("token", "base64Binary", "anyURI", "gYear")),
    literal("\ud800<", "<http://www.w3.org/1999/02/22-rdf-syntax-ns#XMLLiteral>"),
    *("_:b", "{formula}", "$variable"),
]
