from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from rdflib import OWL, RDFS, Graph

from rdfrr_store import LimitExceeded, RdfrrError, RdfrrWarning, ReasoningStore
from tests.examples import EX, PREFIXES, ask, rows, store_of, triple

CASES = sorted((Path(__file__).parent / "cases").glob("*.ttl"))
FAMILY = """
    :Person owl:equivalentClass [ owl:unionOf (:Man :Woman) ] .
    :Man owl:disjointWith :Woman .
    :Parent owl:equivalentClass [ owl:intersectionOf (:Person [ owl:onProperty :child ; owl:someValuesFrom :Person ]) ] .
    :Mother owl:equivalentClass [ owl:intersectionOf (:Woman :Parent) ] .
    :Grandmother rdfs:subClassOf :Woman, [ owl:onProperty :child ; owl:someValuesFrom :Parent ] .
    :Mum owl:equivalentClass :Mother .
    :Odd rdfs:subClassOf :Man, :Mother .
    :ann a :Grandmother ; :name "Ann" .
    :kim a :Parent, [ owl:complementOf :Man ] .
    :pat a :Person .
"""
EITHER = ":x a [ owl:unionOf (:A :B) ] . :y a :A ."


def dl(data, rules=None):
    return store_of(data, rules, entailment="owl-dl")


def some(predicate, filler):
    return f"[ owl:onProperty {predicate} ; owl:someValuesFrom {filler} ]"


def facets(datatype, facet, limit):
    return f"[ owl:onDatatype xsd:{datatype} ; owl:withRestrictions ([ xsd:{facet} {limit} ]) ]"


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_the_lectures_examples(path):
    store = ReasoningStore()
    store.load(path)
    report = store.check(entailment="owl-dl")
    assert report.consistent == store.is_consistent().holds == path.stem.endswith(".consistent")
    assert not report.incomplete
    assert all(store.verify(conflict.proof) for conflict in report.conflicts)


def test_all_sixteen_are_there():
    assert len(CASES) == 16


def test_the_seven_tasks():
    store = store_of(FAMILY)
    assert store.is_consistent()
    assert store.is_satisfiable(EX.Mother)
    assert not store.is_satisfiable(EX.Odd)
    assert store.is_subclass(EX.Grandmother, str(EX.Mother))
    assert not store.is_subclass(EX.Parent, ":Mother")
    assert store.are_equivalent(
        ":Mum", "[ owl:intersectionOf (:Parent [ owl:complementOf :Man ]) ]"
    )
    assert not store.are_equivalent(":Mum", ":Parent")
    assert store.are_disjoint(":Mother", ":Man")
    assert not store.are_disjoint(":Parent", ":Man")
    assert store.is_instance(EX.kim, EX.Mother)
    assert not store.is_instance(EX.pat, EX.Man)
    assert not store.is_instance(EX.pat, EX.Woman)
    assert store.instances(EX.Mother) == [EX.ann, EX.kim]
    assert store.instances(some(":child", some(":child", "owl:Thing"))) == [EX.ann]
    assert store.instances(OWL.Thing) == [EX.ann, EX.kim, EX.pat]


def test_an_empty_class_has_its_axioms():
    axioms = store_of(FAMILY).is_satisfiable(":Odd").axioms
    assert list(map(str, axioms)) == [
        ":Man owl:disjointWith :Woman",
        ":Mother owl:equivalentClass [ owl:intersectionOf ( :Woman :Parent ) ]",
        ":Odd rdfs:subClassOf :Man",
        ":Odd rdfs:subClassOf :Mother",
    ]
    assert axioms[0].triples == (triple(":Man owl:disjointWith :Woman"),)


def test_the_hierarchy():
    hierarchy = store_of(FAMILY).classify()
    assert str(hierarchy).splitlines()[:9] == [
        "owl:Thing",
        "  :Person",
        "    :Man",
        "    :Parent",
        "      :Mother = :Mum",
        "        :Grandmother",
        "    :Woman",
        "      :Mother = :Mum  # as above",
        ":Odd = owl:Nothing, because of:",
    ]
    assert hierarchy.parents(EX.Mum) == [EX.Parent, EX.Woman]
    assert hierarchy.children(EX.Woman) == [EX.Mother, EX.Mum]
    written = Graph().parse(data=hierarchy.serialize("turtle"))
    assert set(written.objects(EX.Grandmother, RDFS.subClassOf)) == {EX.Mother}
    assert written.value(EX.Odd, OWL.equivalentClass) == OWL.Nothing


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("?x a :Mother", [":ann", ":kim"]),
        ("?x a :Mother ; :name []", [":ann"]),
        (":kim a ?x FILTER(isIRI(?x))", [":Mother", ":Mum", ":Parent", ":Person", ":Woman"]),
        (
            ":Grandmother rdfs:subClassOf ?x FILTER(isIRI(?x))",
            [":Mother", ":Mum", ":Parent", ":Person", ":Woman"],
        ),
        ("?x rdfs:subClassOf owl:Nothing", [":Odd"]),
        (
            "?x owl:disjointWith :Man FILTER(?x != owl:Nothing)",
            [":Grandmother", ":Mother", ":Mum", ":Odd", ":Woman"],
        ),
        (
            f"?x rdfs:subClassOf {some(':child', ':Parent')} FILTER(?x != owl:Nothing)",
            [":Grandmother", ":Odd"],
        ),
        (f":ann a {some(':child', '?x')}", [":Parent", ":Person", "owl:Thing"]),
        (f":ann a {some('?x', ':Person')}", [":child"]),
        ("?x a :Person FILTER NOT EXISTS { ?x a :Woman }", [":pat"]),
        (":ann :child ?x", []),
        ("?x a/rdfs:subClassOf :Mum FILTER(?x = :ann)", [":ann"]),
    ],
)
def test_patterns(pattern, expected):
    assert rows(dl(FAMILY).graph(), f"SELECT DISTINCT ?x {{ {pattern} }}") == expected


def test_the_graph_agrees_with_queries_and_follows_writes():
    graph = dl(FAMILY).graph()
    assert triple(":kim rdf:type :Mother") in set(graph)
    assert len(graph) == len(rows(graph, "SELECT * { ?s ?p ?o }"))
    assert not ask(graph, ":kim a :Mother", entailment="owl-rl")
    graph.update(PREFIXES + "INSERT DATA { :pat a [ owl:complementOf :Woman ] }")
    assert ask(graph, ":pat a :Man")
    graph.remove(triple(":kim rdf:type :Parent"))
    assert not ask(graph, ":kim a :Mother")


def test_edges_and_equalities_that_take_a_merge():
    store = dl(f"""
        :mother rdfs:subPropertyOf :parent .
        :x a {some(":mother", ":Kind")}, [ owl:onProperty :parent ; owl:maxCardinality 1 ] ; :parent :m .
        :y a [ owl:onProperty :likes ; owl:maxCardinality 2 ] ; :likes :a, :b, :c .
        :a owl:differentFrom :b . :a :age 3 . :b :age 3 .
        :z a [ owl:onProperty :has ; owl:maxCardinality 2 ] ; :has :d, :e, :f .
        :d a :Odd . :e a :Even . :f a :Even ; :name "f" . :Odd owl:disjointWith :Even .""")
    for claim in (
        ":x :mother :m",
        ":m rdf:type :Kind",
        ":c :age 3",
        ":e owl:sameAs :f",
        ':e :name "f"',
    ):
        assert ask(store.graph(), claim), claim
        assert store.verify(store.why(triple(claim))), claim
    assert not ask(store.graph(), ":c owl:sameAs ?other")


def test_why_gives_the_axioms_and_a_checkable_proof():
    store = dl(FAMILY)
    proof = store.why(triple(":kim rdf:type :Woman"))
    lines = [line.partition("  #")[0].strip() for line in str(proof).splitlines()]
    assert str(proof).startswith(":kim a :Woman  # the lines below leave no other possibility")
    assert {
        ":Person owl:equivalentClass (:Man or :Woman)",
        ":kim a (not :Man)",
    } < set(lines)
    assert len(lines) == 5
    turtle = proof.serialize("turtle")
    assert dl(FAMILY).verify(data=turtle)
    assert "only the entailment owl-dl" in store.verify(data=turtle, entailment="owl-rl").reason
    forged = turtle.replace(
        "rr:predicate rdf:type ; rr:object :Woman", "rr:predicate rdf:type ; rr:object :Man"
    )
    assert "does not follow" in store.verify(data=forged).reason
    assert "a model without it" in str(store.why_not(triple(":pat rdf:type :Man")))


def test_a_rule_works_by_cases_and_only_on_what_is_in_the_graph():
    rules = """{ ?x a :A } => { ?x a :C } . { ?x a :B } => { ?x a :C } .
        { ?x :p ?y . ?y a :C } => { ?x a :D } ."""
    store = dl(f"{EITHER} :v :p :x . :w a {some(':p', ':A')} .", rules)
    assert rows(store.graph(), "SELECT * { ?x a :C }") == [":x", ":y"]
    assert rows(store.graph(), "SELECT * { ?x a :D }") == [":v"]
    assert not store.is_subclass(":A", ":C")
    assert store.verify(store.why(triple(":v rdf:type :D")))


@pytest.mark.filterwarnings("ignore:answers may be incomplete")
def test_rules_and_the_tableau_hear_each_other():
    axioms = f"{EITHER} :A rdfs:subClassOf :C . :B rdfs:subClassOf :C . :x :n 2 . :z a :Thing ."
    axioms += f" {some(':twice', 'rdfs:Literal')} rdfs:subClassOf [ owl:unionOf (:E :F) ] . :E rdfs:subClassOf :F ."
    rules = """{ ?x a :C ; :n ?n . (?n 2) math:product ?m } => { ?x :twice ?m } .
        { ?x a :Thing . ?s log:notIncludes { ?x a :F } } => { ?x a :Plain } ."""
    store = dl(axioms + " :x a :Thing .", rules)
    assert rows(store.graph(), "SELECT * { ?x :twice ?m ; a :F }") == [":x 4"]
    assert rows(store.graph(), "SELECT * { ?x a :Plain }") == [":z"]
    assert store.verify(store.why(triple(":x rdf:type :F")))
    assert "only to what is certain" in store.graph().query("ASK { ?s ?p ?o }").incomplete[0]


def test_a_clause_with_a_disjunction_is_an_axiom_too():
    store = dl(
        ":A rdfs:subClassOf :C . :B rdfs:subClassOf :C . :x a :D .",
        "X isa :D -> X isa :A, X isa :B .",
    )
    assert ask(store.graph(), ":x a :C")
    store.add_rules(data=PREFIXES + "x p y, x q y .", name="edges")
    with pytest.warns(RdfrrWarning, match="edges:1 is left out"):
        assert ask(store.graph(), ":x a :C")


@pytest.mark.parametrize(
    ("axiom", "reason"),
    [
        (":p owl:propertyChainAxiom (:q :p :r)", "inner steps"),
        (":p owl:propertyChainAxiom (:q :r) ; a owl:AsymmetricProperty", "simple property"),
        (":p a owl:TransitiveProperty . :A owl:hasKey (:p)", "simple property"),
        (":A rdfs:subClassOf [ owl:onProperty :p ; owl:hasSelf false ]", "hasSelf"),
        (":p rdfs:range xsd:QName", "datatype whose values are not known"),
        (f":p rdfs:range {facets('integer', 'pattern', repr('1+'))}", "pattern"),
        (f":p rdfs:range {facets('string', 'pattern', repr('(?=a).'))}", "pattern"),
        (f":p rdfs:range {facets('duration', 'minInclusive', repr('P1D'))}", "durations"),
        (f":p rdfs:range {facets('string', 'pattern', repr('a('))}", "bad limit"),
        (f":p rdfs:range {facets('integer', 'minInclusive', repr('low'))}", "bad limit"),
        (":A rdfs:subClassOf [ owl:onProperty owl:topDataProperty ; owl:hasValue 1 ]", "top"),
        (":t a owl:TransitiveProperty, owl:FunctionalProperty", "transitive"),
        (
            ":t a owl:TransitiveProperty ; rdfs:subPropertyOf :p . :x a [ owl:onProperty :p ; owl:maxCardinality 2 ]",
            "transitive",
        ),
        (":A rdfs:subClassOf [ owl:someValuesFrom :B ]", "onProperty"),
        (":A rdfs:subClassOf _:c . _:c owl:unionOf (_:c :B)", "contains itself"),
        (":A owl:unionOf [ rdf:first :B ]", "list"),
    ],
)
def test_what_is_outside_owl_dl_is_reported(axiom, reason):
    store = dl(f"{axiom} . {EITHER}")
    with pytest.warns(RdfrrWarning, match="may be incomplete"):
        (said,) = store.graph().query("ASK { ?s ?p ?o }").incomplete
    assert reason in said
    assert store.is_consistent().incomplete == store.classify().incomplete == (said,)
    assert "may be incomplete" in str(store.check())
    assert not store.is_instance(":y", ":A").incomplete


def test_facets_nominals_and_irreflexivity():
    adult = "[ owl:onDatatype xsd:integer ; owl:withRestrictions ([ xsd:minInclusive 18 ]) ]"
    store = dl(f"""
        :Adult owl:equivalentClass {some(":age", adult)} . :a :age 18 . :b :age 17 .
        :Roman owl:equivalentClass [ owl:onProperty :in ; owl:hasValue :rome ] . :rome a :City .
        :Pope rdfs:subClassOf [ owl:onProperty :in ; owl:hasValue :rome ] .""")
    assert store.instances(":Adult") == [EX.a]
    assert store.is_subclass(":Pope", ":Roman")
    assert not store.is_subclass(":Roman", ":Pope")
    assert not dl(":p a owl:IrreflexiveProperty . :a :p :a .").is_consistent()


def test_an_inconsistency_is_an_error_and_not_every_answer():
    store = dl(FAMILY + ":pat a :Odd .")
    for question in (lambda: ask(store.graph(), ":pat a ?c"), store.classify):
        with pytest.raises(RdfrrError, match="no model"):
            question()
    assert len(store.is_consistent().axioms) == 5


def test_depth_needs_no_recursion():
    chain = " ".join(f":C{n} rdfs:subClassOf {some(':r', f':C{n + 1}')} ." for n in range(3_000))
    store = dl(
        f"{chain} :C3000 rdfs:subClassOf :Bad . {some(':r', ':Bad')} rdfs:subClassOf :Bad . :x a :C0 ."
    )
    assert ask(store.graph(), ":x a :Bad")
    nested = " ".join(
        f"_:n{n} owl:onProperty :r ; owl:allValuesFrom _:n{n + 1} ." for n in range(3_000)
    )
    edges = " ".join(f":i{n} :r :i{n + 1} ." for n in range(3_000))
    store = dl(f"{nested} _:n3000 owl:complementOf :A . :i0 a _:n0 . {edges} :i3000 a :B .")
    assert store.is_consistent()


def pigeons(count):
    classes = [f":P{n}" for n in range(count)]
    wanted = ", ".join(some(":r", each) for each in classes)
    holes = [f":H{n}" for n in range(count - 1)]
    limits = ", ".join(
        f"[ owl:onProperty :r ; owl:maxQualifiedCardinality 1 ; owl:onClass {h} ]" for h in holes
    )
    return f""":x a {wanted}, {limits}, [ owl:onProperty :r ; owl:allValuesFrom [ owl:unionOf ({" ".join(holes)}) ] ] .
        [] a owl:AllDisjointClasses ; owl:members ({" ".join(classes)}) ."""


def test_the_limits_hold():
    assert not dl(pigeons(4)).is_consistent()
    assert dl(pigeons(16).partition("[] a owl:AllDisjoint")[0]).is_consistent(timeout=60)
    store = dl(pigeons(16))
    with pytest.raises(LimitExceeded, match="timeout"):
        store.is_consistent(timeout=0.3)
    store.graph().remove((EX.x, None, None))
    assert store.is_consistent()
    assert not dl(
        ":x a [ owl:onProperty :r ; owl:minCardinality 999999999 ], [ owl:onProperty :r ; owl:maxCardinality 9 ] ."
    ).is_consistent()
    with pytest.raises(LimitExceeded, match="derived_facts"):
        dl(":x a [ owl:onProperty :r ; owl:minCardinality 999999999 ] .").is_consistent()


@pytest.mark.filterwarnings("ignore:a query under owl-dl looks only")
def test_only_the_island_of_a_candidate_is_read():
    people = " ".join(f":p{n} a :Person ; :child :c{n} . :c{n} a :Person ." for n in range(3_000))
    store = dl(FAMILY + people)
    assert store.plan(PREFIXES + "ASK { :p7 a :Mother }").facts_read < 300


def test_threads_share_a_tableau():
    graph = dl(FAMILY).graph()
    queries = [
        f"SELECT ?x {{ ?x a [ owl:onProperty :child ; owl:minCardinality {n % 2} ] }}"
        for n in range(16)
    ]
    with ThreadPoolExecutor(4) as pool:
        assert [len(each) for each in pool.map(lambda q: rows(graph, q), queries)] == [3, 2] * 8


@pytest.mark.parametrize("bad", [7, "?x", '"text"', ":A, :B", "[ owl:unionOf (", "nope:A"])
def test_a_bad_class_is_refused(bad):
    with pytest.raises(RdfrrError):
        store_of(FAMILY).is_satisfiable(bad)


@pytest.mark.parametrize(
    "data",
    [
        ":a a [ owl:complementOf [ owl:complementOf :A ] ] .",
        ":a a [ owl:unionOf (:A) ] .",
        ":a a [ owl:unionOf (:A :A) ] .",
        ":a :p :d . :p rdfs:domain [ owl:unionOf (:A) ] .",
        ":d :p :a . :p rdfs:range [ owl:unionOf (:A owl:Nothing) ] .",
    ],
)
def test_an_expression_that_comes_down_to_a_name_gives_its_members(data):
    graph = dl(f"{data} :A rdfs:subClassOf :B .", "{ ?x a :A } => { ?x :seen true } .").graph()
    for pattern in ("?x a :A", "?x a :B", "?x :seen true"):
        assert rows(graph, f"SELECT ?x {{ {pattern} }}") == [":a"]


@pytest.mark.parametrize(
    ("data", "pattern", "expected"),
    [
        (":a :knows :b . :b a :M .", f":a a {some('?x', ':M')}", [":knows"]),
        (
            ":a :knows :b . :b a :M .",
            f":a a {some(':knows', '?x')}",
            [":M", "owl:Thing"],
        ),
        ("owl:Thing rdfs:subClassOf :A . :b :r :d .", "?x rdfs:domain :A", [":r"]),
        (
            ":a :p :b . [] owl:sourceIndividual :a ; owl:assertionProperty :p ; owl:targetIndividual :c .",
            ":b owl:differentFrom ?x",
            [":c"],
        ),
        (
            ":A owl:disjointWith :B . :C rdfs:subClassOf :A .",
            "?x owl:disjointWith :B",
            [":A", ":C"],
        ),
    ],
)
def test_a_variable_ranges_over_terms_that_are_not_declared(data, pattern, expected):
    assert rows(dl(data).graph(), f"SELECT ?x {{ {pattern} }}") == expected


def test_a_predicate_may_be_named_by_a_binding():
    graph = dl(":A owl:disjointWith :B . :C rdfs:subClassOf :A .").graph()
    assert rows(graph, "SELECT ?x { VALUES ?p { owl:disjointWith } ?x ?p :B }") == [":A", ":C"]
    assert rows(graph, "SELECT ?x { ?x ?p :B }", initBindings={"p": OWL.disjointWith}) == [
        ":A",
        ":C",
    ]


def test_a_class_that_only_the_data_uses_is_classified():
    hierarchy = dl(":z a :Q . :A owl:equivalentClass :B .").classify()
    assert hierarchy.parents(":Q") == [OWL.Thing]
    assert hierarchy.equivalents(":A") == [EX.B]


@pytest.mark.slow
def test_thousands_of_disjoint_classes():
    members = " ".join(f":C{number}" for number in range(3_000))
    store = dl(f"[] a owl:AllDisjointClasses ; owl:members ({members} :C7) . :a a :C1 .")
    assert store.is_consistent()
    assert store.are_disjoint(":C0", ":C2048")
    assert store.are_disjoint(":C2998", ":C2999")
    assert store.is_satisfiable(":C2999")
    assert not store.is_satisfiable(":C7")


@pytest.mark.parametrize(
    ("data", "rules", "expected"),
    [
        (
            ':v rdfs:range xsd:integer . :c :v "x" . :e :v "x" .',
            None,
            [':e :v "x"', ":v rdfs:range xsd:integer"],
        ),
        (
            ":K owl:hasKey (:id) . :a a :K ; :id 1 . :b a :K ; :id 1 ; owl:differentFrom :a .",
            None,
            [
                ":K owl:hasKey ( :id )",
                ":a :id 1",
                ":a a :K",
                ":b :id 1",
                ":b a :K",
                ":b owl:differentFrom :a",
            ],
        ),
        (
            ":x a [ owl:unionOf (:A :B) ] ; :k :x . :A rdfs:subClassOf :B .",
            "{ ?x a :B . ?x :k ?x } => false .",
            [
                ":A rdfs:subClassOf :B",
                ":x :k :x",
                ":x a [ owl:unionOf ( :A :B ) ]",
                "the rule at rules:1",
            ],
        ),
    ],
)
def test_what_is_responsible_is_whole_axioms_as_they_were_stated(data, rules, expected):
    assert sorted(map(str, dl(data, rules).is_consistent().axioms)) == expected


def test_a_blank_node_without_a_constructor_is_no_class():
    with pytest.raises(RdfrrError, match="no class expression"):
        dl("").is_satisfiable("[ owl:foo :A ]")


def test_without_a_graph_the_only_one_is_asked():
    graph = Graph(store="RDFRR")
    graph.parse(data=f"{PREFIXES} :a a :A . :A rdfs:subClassOf :B .")
    assert graph.store.is_instance(":a", ":B")
    assert graph.store.prove(":a isa :B").verdict == "proved"
    graph.store.graph(EX.other).add(triple(":b a :A"))
    with pytest.raises(RdfrrError, match="say which is meant"):
        graph.store.is_consistent()
