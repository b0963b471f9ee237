import pytest

from rdfrr_store import ReasoningStore, Remote
from rdfrr_store.store.absent_terms import absent_terms
from rdfrr_store.syntax.sparql.query import parse_query

EX = "http://example.org/"
SIZE = 1_000


@pytest.fixture(scope="module")
def data():
    dogs = "".join(f":dog{n} a :Dog ; :owner [ :name {n} ] .\n" for n in range(SIZE))
    return f"PREFIX : <{EX}> {dogs} :tom a :Cat ."


def test_a_hint_reads_little_of_an_endpoint(between):
    query = parse_query(f"PREFIX : <{EX}> ASK {{ ?x a :Cats, :Dog ; :ownr ?y }}", {})
    with ReasoningStore(remote=Remote(between.url)) as store:
        sentences = absent_terms(store._knowledge, query)
    assert [each.split()[-1] for each in sentences] == [":Cat.", ":owner."]
    assert len(between.queries) < 50 and len(between.rows) < 100
