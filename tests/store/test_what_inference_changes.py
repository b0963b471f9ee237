"""The table in docs/rdflib.md: what a program sees, and the way out. SHACL is with the clients."""

import pytest
from rdflib import RDF, RDFS, Graph
from rdflib.exceptions import UniquenessError
from rdflib.plugins.stores.auditable import AuditableStore

from rdfrr_store import ParseError
from tests.examples import EX, store_of

REX_IS_A_PET = (EX.rex, RDF.type, EX.Pet)


def both(data=":Dog rdfs:subClassOf :Pet . :rex a :Dog ."):
    store = store_of(data)
    return store.graph(), store.graph(entailment="none")


def test_set():
    graph, stated = both(":owns owl:inverseOf :owner . :ann :owns :rex . :rex :owner :bob .")
    graph.set((EX.rex, EX.owner, EX.zoe))
    assert list(graph.objects(EX.rex, EX.owner)) == [EX.zoe, EX.ann]
    assert list(stated.objects(EX.rex, EX.owner)) == [graph.value(EX.rex, EX.owner)]


def test_remove():
    graph, stated = both()
    assert REX_IS_A_PET in graph.add(REX_IS_A_PET).remove(REX_IS_A_PET)
    assert REX_IS_A_PET not in stated


def test_a_value_that_has_to_be_the_only_one():
    graph, stated = both()
    with pytest.raises(UniquenessError):
        graph.value(EX.rex, RDF.type, any=False)
    assert stated.value(EX.rex, RDF.type, any=False) == EX.Dog


@pytest.mark.parametrize("wraps_the_view", [False, True])
def test_an_auditable_store(wraps_the_view):
    graph, stated = both()
    audited = Graph(AuditableStore((stated if wraps_the_view else graph).store), graph.identifier)
    assert (REX_IS_A_PET in audited.add(REX_IS_A_PET).store.store.asserted()) == wraps_the_view
    audited.rollback().remove((EX.rex, None, None)).rollback()
    assert (REX_IS_A_PET in stated) != wraps_the_view


def test_a_list_under_equality():
    graph, stated = both(":a :has ( :z :y ) . :z owl:sameAs :b .")
    head = graph.value(EX.a, EX.has)
    assert list(graph.items(head)) == list(graph.collection(head)) == [EX.z, EX.y]
    assert list(graph.objects(head, RDF.first)) == [EX.z, EX.b]
    assert "( :z :y )" not in graph.serialize()
    assert "( :z :y )" in stated.serialize()


def test_a_walk_up_the_classes():
    graph, stated = both(":A owl:equivalentClass :B . :B rdfs:subClassOf :C .")
    assert (EX.A, RDFS.subClassOf, EX.B) in graph and (EX.B, RDFS.subClassOf, EX.A) in graph
    assert list(stated.transitive_objects(EX.B, RDFS.subClassOf)) == [EX.B, EX.C]


def test_a_rule_that_cannot_be_run():
    graph, stated = both("")
    graph.parse(data=f"@prefix : <{EX}> . {{ :a :p :b }} => {{ :a :q ?unbound }} .", format="n3")
    with pytest.raises(ParseError, match="a rule in the graph"):
        graph.serialize(format="n3")
    assert "?unbound" in stated.serialize(format="n3")
