"""A large load checks each distinct term once. It takes and refuses what a strict parser does."""

from io import BytesIO
from random import Random

import pyoxigraph as ox
import pytest
from hypothesis import settings

from rdfrr_store import ParseError, ReasoningStore
from tests.storage.indexes import has_index, in_oxigraph, low_thresholds

SOUND = b"".join(b"<urn:s%d> <urn:p> <urn:o> .\n" % n for n in range(9))
INVALID = [
    b"<relative>", b"<http://a/b c>", b"<http://a:port/>", b"<http://a/#b#c>", b"<http://a/%4>",
    b"<http://a/[b]>", b"<http://a/\\u0020>", b"<http://a/\xff>", b"<1a:b>", b"<>", b'"\xff"',
    b'"a"@abcdefghi', b'"a"@en-a', b'"\\uD83D\\uDE00"', b'"\\x"', b'"a"^^<relative>', b"_:-a",
    b'"a"^^<http://www.w3.org/1999/02/22-rdf-syntax-ns#langString>', b'"two\nlines"',
]  # fmt: skip
LINES = [
    b'<http://a.example:80/b/c?d=%41#e> <urn:a:b> "a \\"b\\" \\u00e9"@en-GB .',
    b'_:a1 <mailto:a@b> "1"^^<http://a/\xc3\xa9#t> <http://[::1]/g> . # note',
    b"<http://u@a/> <file:///a> _:b.c .",
]


def loaded(text, is_piped):
    """The quads, without the labels of blank nodes, or the place of the fault."""
    store = ReasoningStore()
    with low_thresholds(**{"storage.index.keeper._SMALLEST_INDEX": 3 if is_piped else 999}):
        try:
            store.load(BytesIO(text), format="nquads")
        except ParseError as error:
            assert not in_oxigraph(store)
            return error.line, error.column
        assert has_index(store) == is_piped
    return sorted([each for each in quad if each[0] != "_"] for quad in in_oxigraph(store))


@pytest.mark.parametrize("term", INVALID)
@pytest.mark.parametrize("space", [b" ", b"\t"])
def test_an_invalid_term_is_refused_at_its_line(term, space):
    text = SOUND + b"<urn:s> <urn:p>%b%b .\n" % (space, term) + SOUND
    assert loaded(text, is_piped=True) == loaded(text, is_piped=False)
    assert loaded(text, is_piped=True)[0] == 10


def test_only_labels_are_made_new():
    text = SOUND + (
        b'_:a <urn:p> "x _:a" _:a .\n<urn:_:a> <urn:p> _:a . # _:a "\n'
        b'_:a<urn:q>_:a.\n_:a <urn:r> _:a .\n_:b <urn:p> "\\" _:a"@en .'
    )
    assert loaded(text, is_piped=True) == loaded(text, is_piped=False)
    store = ReasoningStore()
    with low_thresholds():
        for _ in range(2):
            store.load(BytesIO(text), format="nquads")
    assert len({term for quad in in_oxigraph(store) for term in quad if term[0] == "_"}) == 4


def test_a_store_that_builds_no_index_refuses_it_too():
    store = ReasoningStore()
    store.load(BytesIO(SOUND), format="nt")
    text = b"<urn:s> <urn:p> <urn:o> .\n" * 50_000 + b"<urn:s> <urn:p> <a b> .\n"
    never = low_thresholds(**{"storage.index.keeper._READ_BEFORE_A_LOAD": 1})
    with never, pytest.raises(ParseError) as raised:
        store.load(BytesIO(text), format="nt")
    assert (raised.value.line, len(store.graph())) == (50_001, 9)


def test_invalid_terms_that_another_program_stored_are_indexed(tmp_path):
    ox.Store(tmp_path).load(b"<urn:s> <urn:p> <a|b> .", ox.RdfFormat.N_TRIPLES, lenient=True)
    with ReasoningStore(tmp_path) as store:
        assert store.build_index() == 1


@pytest.mark.random
def test_mutated_lines():
    random = Random(0)
    for _ in range(2 * settings().max_examples):
        line = bytearray(random.choice(LINES))
        for _ in range(random.randint(1, 2)):
            at = random.randrange(len(line))
            line[at : at + random.randrange(2)] = random.choices(b' <>"\\#%@:/[^_.-\t\0\xffa1')
        text = SOUND + line + b"\n" + SOUND
        assert loaded(text, is_piped=True) == loaded(text, is_piped=False), line
