import pytest

from rdfrr_store import LimitExceeded, ReasoningStore
from rdfrr_store.cli.main import main
from rdfrr_store.storage import terms_in_use
from rdfrr_store.store.absent_terms import absent_terms
from rdfrr_store.syntax.sparql.query import parse_query

EX = "http://example.org/"
PREFIXES = f"""PREFIX : <{EX}> PREFIX foaf: <http://xmlns.com/foaf/0.1/>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> PREFIX owl: <http://www.w3.org/2002/07/owl#>
"""


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    file = tmp_path_factory.mktemp("absent") / "pets.trig"
    file.write_text(
        PREFIXES
        + """:Dog rdfs:subClassOf :Pet . :rex a :Dog ; foaf:name "Rex" ; :hasOwner :ann .
        :owns owl:inverseOf :hasOwner . :shop { :bone a :Category ; :price 3 }"""
    )
    with ReasoningStore() as store:
        store.load(file)
        store.add_rules(data=PREFIXES + "{ ?x a :Pet } => { ?x a :Loved } .", format="n3")
        store.add_rules(
            data=PREFIXES + "isa(X, Pet) -> isa(X, :Tame), isa(X, :Wild) .", format="cfl"
        )
        yield store


def hints(store, text):
    return absent_terms(store._knowledge, parse_query(PREFIXES + text, {}))


def sentence(role, term, nearest=None):
    hint = f"; the nearest that does is {nearest}" if nearest else ""
    return f"The {role} {term} occurs nowhere in the data or the rules{hint}."


@pytest.mark.parametrize(
    "pattern",
    [
        "?x a :Dogs",
        "?x a/rdfs:subClassOf* :Dogs",
        ":Dogs rdfs:subClassOf+ ?c",
        "?x a :Dog OPTIONAL { ?x a :Dogs }",
        "{ SELECT ?x { { ?x a :Dogs } UNION { ?x :price 1 } } }",
        "VALUES ?c { :Dog :Dogs UNDEF } ?x a ?c",
        "?x a ?c FILTER(?c IN (:Pet, :Dogs))",
        "?x a ?c FILTER(:Dogs = ?c)",
        "BIND(:Dogs AS ?c) GRAPH ?g { ?x a ?c }",
        "?x :price ?p FILTER(?p > 1 && EXISTS { ?x a :Dogs })",
    ],
)
def test_a_class_is_found_wherever_it_stands(store, pattern):
    assert hints(store, f"ASK {{ {pattern} }}") == [sentence("class", ":Dogs", ":Dog")]


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("?x a :dog", ("class", ":dog", ":Dog")),
        ("?x a :Dgo", ("class", ":Dgo", ":Dog")),
        ("?x a :Categories", ("class", ":Categories", ":Category")),
        ("?x a :Lovd", ("class", ":Lovd", ":Loved")),
        ("?x a :Spaceship", ("class", ":Spaceship")),
        ("?x ^:has_owner/:price ?y", ("property", ":has_owner", ":hasOwner")),
        ("?x (:own|:price)+ ?y", ("property", ":own", ":owns")),
        ("?x ?p ?y } VALUES ?p { :prize", ("property", ":prize", ":price")),
        ("?x :name ?y", ("property", f"<{EX}name>", "<http://xmlns.com/foaf/0.1/name>")),
        ("?x a <https://example.org#Dog>", ("class", "<https://example.org#Dog>", f"<{EX}Dog>")),
        ("?x a <http://example.orgDog>", ("class", "<http://example.orgDog>", ":Dog")),
        (":Rex ?p ?o", ("resource", ":Rex", ":rex")),
        ("{ ?x :hasOwner :anne } UNION { :Dog ?p 1 }", ("resource", ":anne", ":ann")),
        ("GRAPH ?g { :bome :price ?p }", ("resource", ":bome", ":bone")),
        (":Dogs ?p ?o", ("resource", ":Dogs", ":Dog")),
        ("?x rdfs:label ?y", ("property", "rdfs:label")),
    ],
)
def test_the_nearest_term(store, pattern, expected):
    assert hints(store, f"SELECT * {{ {pattern} }}") == [sentence(*expected)]


@pytest.mark.parametrize(
    "pattern",
    [
        "?x a :Pet, :Loved, :Wild, :Category ; :owns :rex OPTIONAL { ?x :owns :nobody }",
        "?x a owl:Thing ; owl:sameAs ?y",
        "SERVICE <http://localhost/> { ?x a :Dogs }",
    ],
)
def test_what_occurs_anywhere_or_needs_not_is_not_named(store, pattern):
    assert hints(store, f"ASK {{ {pattern} }}") == []


def test_beyond_the_sample_the_index_and_likely_spellings_find_it(monkeypatch):
    monkeypatch.setattr(terms_in_use, "_OWN_SAMPLE", 0)
    store = ReasoningStore()
    store.load(data=PREFIXES + ":rex a :Greyhound, :Pet ; :hasOwner :ann .")
    assert hints(store, "ASK { ?x a :Greyhuond, :Pets, :Grayhound }") == [
        sentence("class", ":Greyhuond", ":Greyhound"),
        sentence("class", ":Pets", ":Pet"),
        sentence("class", ":Grayhound"),
    ]
    store.build_index()
    store.update("DELETE DATA { :rex a :Pet } ; INSERT DATA { :tom a :Siamese }")
    assert hints(store, "ASK { ?x a :Grayhound, :Siameze, :Pets ; :owner ?y ; :hasOwnr ?z }") == [
        sentence("class", ":Grayhound", ":Greyhound"),
        sentence("class", ":Siameze", ":Siamese"),
        sentence("class", ":Pets"),
        sentence("property", ":owner", ":hasOwner"),
        sentence("property", ":hasOwnr", ":hasOwner"),
    ]


def test_a_search_that_is_stopped_still_names_what_is_absent(store, monkeypatch):
    def stopped(*_):
        raise LimitExceeded

    monkeypatch.setattr(terms_in_use, "_sampled", stopped)
    expected = [sentence("class", ":Dogs"), sentence("class", ":Pets")]
    assert hints(store, "ASK { ?x a :Dogs, :Pets }") == expected


@pytest.mark.parametrize("command", ["why", "why-not"])
def test_a_triple_that_does_not_follow_gets_the_hints(tmp_path, capsys, command):
    (tmp_path / "pets.ttl").write_text(PREFIXES + ":rex a :Dog .")
    main([command, ":Rex", "a", ":Dgo", "-d", str(tmp_path / "pets.ttl")])
    assert capsys.readouterr().err.splitlines()[:2] == [
        f"rdfrr: hint: {sentence('resource', ':Rex', ':rex')}",
        f"rdfrr: hint: {sentence('class', ':Dgo', ':Dog')}",
    ]
