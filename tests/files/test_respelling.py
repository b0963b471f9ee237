"""Literals are respelled in the text. The quads and the faults have to be those of the text as written."""

import random
from io import BytesIO

import pyoxigraph as ox
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rdfrr_store import ParseError, ReasoningStore
from rdfrr_store.files.documents import Document, Reading
from tests.storage.lexical_forms import FORMS, XSD, as_oxigraph_keeps, lexical_form

BASE = "http://example.org/"
HEADER = f"@prefix : <{BASE}> . PREFIX xsd: <{XSD}>\n@prefix x: <urn:x:> . prefix true: <urn:t:> "
DIRECTIVES = [
    f"@prefix x: <{XSD}> .",
    "PREFIX x: <urn:other#>",
    f"PREFIX x: <{XSD}date>",
    f"@base <{XSD[:-1]}> .",
    "BASE <http://www.w3.org/2001/> PREFIX x: <XMLSchema#>",
    f"@prefix x: # comment\n <{XSD}> .",
]
NAMES = [
    ":a",
    ":",
    ":1.50",
    ":a.5",
    ":a-1.0",
    r":a\#1.0",
    r":it\'s",
    "x:é",
    "true:a",
    "<a#1.0>",
    "<it's>",
    ":%20",
]
STRINGS = [
    '""',
    "''",
    '"1.0"',
    r'"\"07\"^^xsd:int"',
    "'# 1.0'",
    '"é"@en-GB',
    '"""a"\n1.0 "07"^^xsd:int\n"""',
    "'''it's\r 1.0'''",
]
GAPS = [" "] * 12 + ["\n", "\n", "\t", "\r", "", ' # it\'s "07"^^xsd:int 1.0\n']
STRAYS = ['"', "'", ".", "^^", "@", "1.0", "+", "-", "e", "<", "\\", ")", "]", "y:z", "é"]


def typed(chance, is_turtle=True):
    name = chance.choice(["int", "decimal", "dateTime", "double", chance.choice(list(FORMS))])
    text = lexical_form(name, chance)
    text = text.replace("0", r"\u0030") if chance.random() < 0.1 else text
    quote = chance.choice(['"'] * 5 + ["'", '"""', "'''"] * is_turtle)
    names = [f"xsd:{name}", f"xsd:{name}", f"x:{name}", f"<#{name}>", "x:Time"] * is_turtle
    datatype = chance.choice([f"<{XSD}{name}>", f"<{XSD[:-1]}\\u0023{name}>", *names])
    carets = chance.choice(["^^"] * 9 + [" ^^ ", *["\n^^\n", "^^ #\n"] * is_turtle])
    return f"{quote}{text}{quote}{carets}{datatype}"


def objects(chance, depth=0):
    match chance.randrange(7 if depth > 1 else 9):
        case 0:
            return [chance.choice([*NAMES, "_:b.1", "true", "false"])]
        case 1:
            return [chance.choice(STRINGS)]
        case 2 | 3:
            number = lexical_form(chance.choice(["integer", "decimal", "double"]), chance)
            return [number if number[-1:].isdigit() and number.isascii() else "12.50"]
        case 7:
            return ["(", *(t for _ in range(3) for t in objects(chance, depth + 1)), ")"]
        case 8:
            return ["[", "a", *objects(chance, depth + 1), "]"]
    return [typed(chance)]


def turtle(chance):
    tokens = []
    for _ in range(chance.randint(1, 3)):
        tokens += [chance.choice(DIRECTIVES)] * (chance.random() < 0.3)
        statement = [
            *chance.choices(NAMES, k=2),
            *objects(chance),
            *chance.choice([[","], [";", ":p"]]),
            *objects(chance),
        ]
        tokens += chance.choice([[*statement, "."]] * 3 + [["GRAPH", ":g", "{", *statement, "}"]])
    if chance.random() < 0.25:
        tokens.insert(chance.randint(0, len(tokens)), chance.choice(STRAYS))
    return HEADER + "".join(token + chance.choice(GAPS) for token in tokens)


def nquads(chance):
    ends = [" .\n"] * 4 + [".\n", ' <urn:g> . # "07"^^<a>\n', chance.choice([" x .\n", " .\n"])]
    values = (chance.choice([typed(chance, False)] * 3 + STRINGS[2:4]) for _ in range(4))
    return "".join(f"<urn:é> <urn:p> {value}{chance.choice(ends)}" for value in values)


def shapes(quads):
    return sorted(["_" if type(t) is ox.BlankNode else str(t) for t in quad] for quad in quads)


def expected(text, syntax):
    try:
        parser = ox.parse(text, syntax, base_iri=BASE)
        quads = list(parser)
    except SyntaxError as error:
        return error.lineno, error.offset
    for number, kept in enumerate(as_oxigraph_keeps([quad.object for quad in quads])):
        subject, predicate, value, graph = quads[number]
        if kept != value:
            private = ox.NamedNode(f"urn:x-rdfrr:datatype:{value.datatype.value}")
            quads[number] = ox.Quad(
                subject, predicate, ox.Literal(value.value, datatype=private), graph
            )
    return shapes(quads), parser.prefixes


def read(text, syntax, size):
    data = text.encode()
    chunks = (data[start : start + size] for start in range(0, len(data), size))
    document = Document(chunks, "file", BASE, Reading(syntax, is_utf8=True))
    try:
        return shapes(document.quads("<urn:x-rdflib:default>")), document.prefixes
    except ParseError as error:
        return error.line, error.column


@pytest.mark.parametrize(
    ("write", "syntax"), [(turtle, ox.RdfFormat.TRIG), (nquads, ox.RdfFormat.N_QUADS)]
)
@given(seed=st.integers())
def test_any_document_however_it_is_cut(write, syntax, seed):
    chance = random.Random(seed)
    for _ in range(8):
        text = write(chance).replace("\r\n", "\n")
        assert read(text, syntax, chance.choice([7, 60, 10_000])) == expected(text, syntax), text


@pytest.mark.parametrize("end", ["\n", " "], ids=["lines", "one line"])
def test_a_fault_after_many_pieces_has_its_column(end):
    text = (
        HEADER
        + f':é :p 12.50, "7"^^xsd:int .{end}' * 12_000
        + ":a :p 1.0, 2.0 :oops ."
        + " " * 200_000
    )
    with ReasoningStore() as store:
        with pytest.raises(ParseError) as raised:
            store.load(BytesIO(text.encode()), format="turtle")
        assert len(store.graph()) == 0
    assert (raised.value.line, raised.value.column) == expected(text, ox.RdfFormat.TURTLE)


def test_usual_turtle_is_not_looked_at_quad_by_quad(monkeypatch):
    text = f"""{HEADER} # prices
        :a a :Item ; :price 12.50, 3.5, -7, 1e3 ; :name "it's"@en, '''a\nb''' ; :ok true ;
           :at "2020-01-01T00:00:00+00:00"^^xsd:dateTime ; :parts ( <b> [ :n "7"^^xsd:int ] _:c ) .
        :g {{ :a :n 007, "8"^^<{XSD}int>.:a :n 1 }}\n"""
    monkeypatch.setattr(Document, "_as_stored", None)
    assert read(text, ox.RdfFormat.TRIG, 50) == expected(text, ox.RdfFormat.TRIG)
