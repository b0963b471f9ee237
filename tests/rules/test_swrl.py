"""SWRL, written here as Protégé shows it and turned into the triples that it saves."""

import random
import re
import subprocess
import sys
from contextlib import suppress
from itertools import permutations

import pytest
from hypothesis import settings
from rdflib import RDF, Graph, Literal, Namespace

from rdfrr_store import ParseError, RdfrrError, ReasoningStore, register_builtin
from rdfrr_store.logic.lists import make_list
from rdfrr_store.logic.terms import literal
from rdfrr_store.logic.vocabulary import XSD
from rdfrr_store.rules.rif.builtins import catalog as rif_dtb
from rdfrr_store.rules.swrl import builtins as swrlb
from tests.examples import EX, PREFIXES, ask, load, rows, store_of, triples

SWRL = Namespace("http://www.w3.org/2003/11/swrl#")
SWRLA = Namespace("http://swrl.stanford.edu/ontologies/3.3/swrla.owl#")
HEADER = (
    f"PREFIX swrl: <{SWRL}> PREFIX swrla: <{SWRLA}> PREFIX var: <http://example.org/var#> "
    "PREFIX swrlb: <http://www.w3.org/2003/11/swrlb#> "
)


def atom(text):
    predicate, args = re.fullmatch(r"(.*?)\(([^()]*(?:\([^()]*\)[^()]*)*)\)", text.strip()).groups()
    args = re.sub(r"\?(?=\w+(,|$| |\)))", "var:", args).split(", ")
    if predicate.startswith(("swrlb:", "<")):
        return (
            f"[ a swrl:BuiltinAtom; swrl:builtin {predicate}; swrl:arguments ({' '.join(args)}) ]"
        )
    if predicate in ("SameIndividual", "DifferentIndividuals"):
        kind = f"swrl:{predicate}Atom"
    elif args[1:]:
        kind = f"swrl:IndividualPropertyAtom; swrl:propertyPredicate {predicate}"
    elif predicate.startswith(("xsd:", "[ a rdfs:Datatype", ":Range")):
        kind = f"swrl:DataRangeAtom; swrl:dataRange {predicate}"
    else:
        kind = f"swrl:ClassAtom; swrl:classPredicate {predicate}"
    return f"[ a {kind}; {'; '.join(f'swrl:argument{i} {a}' for i, a in enumerate(args, 1))} ]"


def swrl(rule, name=":rule"):
    body, head = (" ".join(map(atom, filter(str.strip, s.split(" ^ ")))) for s in rule.split("->"))
    declared = "".join(f"var:{v} a swrl:Variable . " for v in re.findall(r"\?(\w+)", rule))
    return f"{HEADER} {declared} {name} a swrl:Imp; swrl:body ({body}); swrl:head ({head}) . "


def derived(data, rule, query="SELECT ?x { ?x a :Hit }", **options):
    """The same whether the rule is in the graph, in a rule set, or written out and read back."""
    found = rows(store_of(swrl(rule) + data, **options).graph(), query)
    added = store_of(rules=swrl(rule) + data, **options)
    assert rows(added.graph(), query) == found
    for format in ("n3", "rif"):
        copy = ReasoningStore(**options)
        copy.add_rules(data=added.show_rules("rules", format))
        assert rows(copy.graph(), query) == found
    return found


UNCLE = swrl(":parent(?x, ?p) ^ :brother(?p, ?u) -> :uncle(?x, ?u)")
FAMILY = ":ann :parent :eve . :eve :brother :bob ."


def test_a_rule_set_brings_its_facts_and_not_the_triples_of_its_rules():
    store = store_of(rules=UNCLE + FAMILY, entailment="rules")
    assert triples(store.graph()) == [":ann :parent :eve", ":ann :uncle :bob", ":eve :brother :bob"]
    store.remove_rules("rules")
    assert not triples(store.graph())


def test_the_blank_nodes_of_a_rule_set_keep_their_names(tmp_path):
    with ReasoningStore(tmp_path) as store:
        store.add_rules(data=f"{PREFIXES} {UNCLE} [] :parent [ :brother :bob ] .")
        before = rows(store.graph(), "SELECT ?x { ?x :uncle :bob }")
    with ReasoningStore(tmp_path) as store:
        assert rows(store.graph(), "SELECT ?x { ?x :uncle :bob }") == before != []


def test_a_rule_in_the_graph_follows_every_edit():
    graph = Graph(store="RDFRR").parse(data=PREFIXES + FAMILY)
    assert not ask(graph, ":ann :uncle :bob")
    graph.parse(data=PREFIXES + UNCLE)
    assert ask(graph, ":ann :uncle :bob")
    graph.add((EX.rule, SWRLA.isRuleEnabled, Literal(False)))
    assert not ask(graph, ":ann :uncle :bob")
    graph.set((EX.rule, SWRLA.isRuleEnabled, Literal(True)))
    assert ask(graph, ":ann :uncle :bob")
    graph.set((graph.value(None, SWRL.propertyPredicate, EX.uncle), SWRL.propertyPredicate, EX.kin))
    assert rows(graph, "SELECT ?p { :ann ?p :bob }") == [":kin"]
    graph.remove((EX.rule, None, None))
    assert not ask(graph, ":ann ?p :bob")


def test_an_edit_to_a_list_of_arguments_takes_effect():
    graph = store_of(
        swrl(":age(?x, ?a) ^ swrlb:lessThan(?a, 7) -> :Hit(?x)") + ":a :age 9 ."
    ).graph()
    assert not ask(graph, ":a a :Hit")
    graph.set((graph.value(None, RDF.first, Literal(7)), RDF.first, Literal(10)))
    assert ask(graph, ":a a :Hit")


def test_a_rule_applies_only_to_its_own_graph():
    store = store_of(FAMILY)
    load(store, UNCLE + FAMILY, graph=EX.g)
    assert ask(store.graph(EX.g), ":ann :uncle :bob")
    assert not ask(store.graph(), ":ann :uncle :bob")


def test_a_graph_without_swrl_imports_none_of_it():
    code = (
        "import sys, rdfrr_store; rdfrr_store.ReasoningStore().graph().query('ASK { ?s ?p ?o }');"
        "print([name for name in sys.modules if '.swrl' in name or '.rif' in name])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"


def test_a_bad_rule_in_the_graph_is_named_and_can_be_switched_off():
    graph = store_of(swrl(":A(?x) -> :p(?x, ?y)", ":broken") + FAMILY).graph()
    with pytest.raises(ParseError, match=r"rule broken: unsafe rule: \?y .*isRuleEnabled false"):
        ask(graph, ":ann :parent :eve")
    assert ask(graph, ":ann :parent :eve", entailment="none")
    graph.add((EX.broken, SWRLA.isRuleEnabled, Literal(False)))
    assert ask(graph, ":ann :parent :eve")


def test_an_empty_head_is_a_constraint():
    store = store_of(swrl(":parent(?x, ?x) ->") + FAMILY)
    assert store.check().consistent
    load(store, ":eve :parent :eve .")
    assert not store.check().consistent


def test_same_and_different():
    assert derived(
        ":a :id 1 . :b :id 1; :v 5 . :c :id 2 .",
        ":id(?x, ?i) ^ :id(?y, ?i) -> SameIndividual(?x, ?y)",
        "SELECT ?x { ?x :v 5 }",
    ) == [":a", ":b"]
    rule = ":p(?x, ?y) ^ SameIndividual(?x, ?y) -> :Hit(?x)"
    assert derived(":a :p :b; owl:sameAs :b . :c :p :c . :d :p :e .", rule) == [":a", ":b", ":c"]
    data = """
        :a :p :z . :z owl:differentFrom :a .
        :b :p :y . [] a owl:AllDifferent; owl:distinctMembers (:y :n :b) .
        :c :p :w; a :Man . :w a :Woman . :Woman owl:disjointWith :Man .
        :d :p :v . :n :p :n ."""
    rule = ":p(?x, ?y) ^ DifferentIndividuals(?x, ?y) -> :Hit(?x)"
    assert derived(data, rule) == [":a", ":b", ":c"]


ADULT = "[ a rdfs:Datatype; owl:onDatatype xsd:integer; owl:withRestrictions ([ xsd:minInclusive 18 ]) ]"
PEOPLE = ":a a :A, :B; :p :b; :age 20 . :b a :B; :p :b; :age 7 . :c a :C, owl:NamedIndividual ."


@pytest.mark.parametrize("entailment", ["rules", "owl-rl"])
@pytest.mark.parametrize(
    ("expression", "members"),
    {
        "[ owl:intersectionOf (:A :B) ]": ":a",
        "[ owl:unionOf (:A :C) ]": ":a :c",
        "[ owl:oneOf (:b :c) ]": ":b :c",
        "[ owl:onProperty :p; owl:someValuesFrom :B ]": ":a :b",
        "[ owl:onProperty [ owl:inverseOf :p ]; owl:someValuesFrom :A ]": ":b",
        "[ owl:onProperty :p; owl:hasSelf true ]": ":b",
        "[ owl:onProperty :age; owl:hasValue 7 ]": ":b",
        "[ owl:onProperty :age; owl:minCardinality 1 ]": ":a :b",
        f"[ owl:onProperty :age; owl:someValuesFrom {ADULT} ]": ":a",
        "owl:Thing(?x) ^ :C": ":c",
    }.items(),
)
def test_class_expression_in_the_body(expression, members, entailment):
    rule = f"{expression}(?x) -> :Hit(?x)"
    assert derived(PEOPLE, rule, entailment=entailment) == members.split()


def test_class_expression_in_the_head():
    head = (
        "[ owl:intersectionOf (:Hit [ owl:onProperty :p; owl:allValuesFrom :Hit ] "
        "[ owl:onProperty :q; owl:hasValue :c ]) ]"
    )
    query = "SELECT ?x { { ?x a :Hit } UNION { :a :q ?x } }"
    assert derived(PEOPLE, f":A(?x) -> {head}(?x)", query, entailment="rules") == [":a", ":b", ":c"]
    assert not store_of(swrl(":A(?x) -> [ owl:complementOf :B ](?x)") + PEOPLE).check().consistent


@pytest.mark.parametrize(
    ("data_range", "members"),
    {
        "xsd:integer": ":a :b",
        "xsd:dayTimeDuration": ":d",
        ADULT: ":b",
        ":Range": ":b",
        '[ a rdfs:Datatype; owl:oneOf (1.0 "cd") ]': ":a :c",
        "[ a rdfs:Datatype; owl:unionOf (xsd:string :Range) ]": ":b :c",
        "[ a rdfs:Datatype; owl:datatypeComplementOf xsd:integer ]": ":c :d",
        '[ a rdfs:Datatype; owl:onDatatype xsd:string; owl:withRestrictions ([ xsd:pattern "c." ] '
        "[ xsd:length 2 ]) ]": ":c",
    }.items(),
)
def test_data_range(data_range, members):
    data = f""":a :v 1 . :b :v 30 . :c :v "cd" . :d :v "P1D"^^xsd:duration . :e :v :f .
        :Range owl:equivalentClass {ADULT} ."""
    assert derived(data, f":v(?x, ?v) ^ {data_range}(?v) -> :Hit(?x)") == members.split()


def typed(text):
    return re.sub(r"(\S+)~(\w+)", r'"\1"^^xsd:\2', text)


@pytest.mark.parametrize(
    ("call", "results"),
    {
        "add(?r, 1, 2, 3.5)": "6.5",
        "add(?r, 9223372036854775807, 1)": "9223372036854775808",
        'add(?r, 1, "2")': "",
        "divide(?r, 1, 0)": "",
        "integerDivide(?r, -7, 2)": "-3",
        "mod(?r, -7, 2)": "-1",
        "pow(?r, 2, 10)": "1024",
        "round(?r, -2.5)": '"-2"^^xsd:decimal',
        "roundHalfToEven(?r, 2.5)": '"2"^^xsd:decimal',
        "roundHalfToEven(?r, 1250, -2)": "1200",
        "unaryMinus(3, ?r)": "-3",
        "booleanNot(true, ?r)": "false",
        "equal(?r, 4)": "4",
        'stringConcat(?r, "n", 1, "x"@en)': '"n1x"',
        'substring(?r, "12345", 1.5, 2.6)': '"234"',
        'translate(?r, "--aaa--", "abc-", "ABC")': '"AAA"',
        r'replace(?r, "abc", "(B)", "$1x\\$", "i")': '"abx$c"',
        'replace(?r, "bead", "[a-z-[aeiou]]", "")': '"ea"',
        'tokenize(?r, "a;b;;c", ";+")': '"a"|"b"|"c"',
        "date(?r, 2024, 2, 29)": "2024-02-29~date",
        "date(?r, 2023, 2, 29)": "",
        "date( 2024-02-29Z~date , ?r, 2, ?d, ?z)": "2024",
        "date( 2024-02-29Z~date , ?r, 3, ?d, ?z)": "",
        "time( 10:20:30.5+02:00~time , ?h, ?m, 30.5, ?r)": '"+02:00"',
        "dayTimeDuration( PT49H~duration , ?r, 1, ?m, ?s)": "2",
        "dayTimeDuration( P1Y2D~duration , ?r, ?h, ?m, ?s)": "",
        "addYearMonthDurationToDate(?r, 2024-01-31~date , P1M~yearMonthDuration )": "2024-02-29~date",
        "addDayTimeDurationToTime(?r, 23:30:00~time , PT1H~dayTimeDuration )": "00:30:00~time",
        "subtractDayTimeDurationFromDate(?r, 0000-01-01~date , P1D~duration )": "-0001-12-31~date",
        "subtractDates(?r, 2024-02-28~date , 2024-03-01~date )": "-P2D~dayTimeDuration",
        "multiplyDayTimeDurations(?r, PT1S~dayTimeDuration , 0.5)": "PT0.5S~dayTimeDuration",
        "subtractDateTimesYieldingYearMonthDuration(?r, 2024-03-14T00:00:00~dateTime , "
        "2023-01-15T00:00:00~dateTime )": "P1Y1M~yearMonthDuration",
        'resolveURI(?r, "../c", "http://a/b/d/e")': "http://a/b/c~anyURI",
        'anyURI(?r, "http", "a", 80, "p", "", "f")': "http://a:80/p#f~anyURI",
        'anyURI("http://u@a:80/p?q=1#f", ?s, ?r, ?n, "/p", ?q, ?f)': '"a"',
        "member(?r, (1 :b))": "1|:b",
        "length(?r, (1 2 3))": "3",
        "length(?r, rdf:nil)": "0",
        "listConcat(?l, (1), (2 3)) ^ swrlb:rest(?m, ?l) ^ swrlb:first(?r, ?m)": "2",
        "listSubtraction(?l, (1 2 3), (2.0)) ^ swrlb:member(?r, ?l)": "1|3",
        "listIntersection(?l, (1 2), (3)) ^ swrlb:empty(?l) ^ swrlb:equal(?r, 1)": "1",
        "sublist((1 2 3), (2 3)) ^ swrlb:equal(?r, 1)": "1",
        "sublist((1 2 3), (1 3)) ^ swrlb:equal(?r, 1)": "",
    }.items(),
)
def test_builtin(call, results, monkeypatch):
    monkeypatch.setattr("rdflib.NORMALIZE_LITERALS", False)
    found = derived("", f"swrlb:{typed(call)} -> :r(:it, ?r)", "SELECT ?r { :it :r ?r }")
    assert found == [typed(each) for each in results.split("|") if each]


def test_lists_in_the_data_go_in_and_come_out():
    rule = ":l(?x, ?l) ^ swrlb:listConcat(?m, ?l, (3)) -> :m(?x, ?m)"
    assert derived(":a :l (1 2) . :b :l (2) .", rule, "SELECT ?x { ?x :m (1 2 3) }") == [":a"]
    rule = ":l(?x, ?l) ^ :m(?x, ?m) ^ swrlb:rest(?m, ?l) -> :Hit(?x)"
    assert derived(":a :l (1 2); :m (2) . :b :l (1 2); :m (1) .", rule) == [":a"]


def test_results_are_compared_by_value_in_any_order_of_the_atoms():
    data = typed(
        ":a :from 2024-01-01~date ; :to 2024-01-03~date ; :took PT48H~duration ; :days 2.0 . "
        ":b :from 2024-01-01~date ; :to 2024-01-04~date ; :took PT48H~duration ; :days 2.0 ."
    )
    atoms = [
        ":from(?x, ?f) ^ :to(?x, ?t)",
        ":took(?x, ?d) ^ :days(?x, ?n)",
        "swrlb:subtractDates(?d, ?t, ?f)",
        "swrlb:dayTimeDuration(?d, ?n, ?h, ?m, ?s)",
    ]
    for order in permutations(atoms):
        graph = store_of(swrl(f"{' ^ '.join(order)} -> :Hit(?x)") + data).graph()
        assert rows(graph, "SELECT ?x { ?x a :Hit }") == [":a"]


def test_a_malformed_regular_expression_is_an_error():
    graph = store_of(
        swrl(':n(?x, ?n) ^ swrlb:matches(?n, "[a") -> :Hit(?x)') + ':a :n "a" .'
    ).graph()
    with pytest.raises(RdfrrError, match="not a regular expression"):
        ask(graph, "?x a :Hit")


def test_a_registered_builtin_keeps_the_order_of_its_arguments():
    @register_builtin("urn:test:swrl:halved", "fb")
    def halved(half, whole):
        return [(whole.value // 2, whole)]

    rule = ":v(?x, ?v) ^ <urn:test:swrl:halved>(?h, ?v) -> :half(?x, ?h)"
    assert derived(":a :v 8 .", rule, "SELECT ?h { :a :half ?h }") == ["4"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (swrl(":A(?x) -> :p(?x, ?y)", "[]"), r"rule A\(\?x\) -> p\(\?x, \?y\): unsafe rule: \?y"),
        (swrl(":A(?x) ^ swrlb:lessThan(?y, 1) -> :B(?x)"), r"nothing binds \?y"),
        (swrl(":A(?x) ^ swrlb:nothing(?x) -> :B(?x)"), "unknown builtin .*nothing"),
        (swrl(":A(?x) ^ swrlb:abs(?x) -> :B(?x)"), "cannot take 1 argument"),
        (swrl(":p(?x, ?y) -> swrlb:lessThan(?y, 1)"), "cannot be concluded"),
        (swrl(":p(?x, ?y) ^ xsd:QName(?y) -> :B(?x)"), "QName> are not known"),
        (swrl("[ owl:complementOf :A ](?x) -> :B(?x)"), "owl:complementOf in the body"),
        (swrl(":A(?x) -> [ owl:unionOf (:B :C) ](?x)"), "owl:unionOf in the head"),
        (swrl("_:c(?x) -> :B(?x)") + "_:c owl:unionOf (_:c) .", "part of itself"),
        (f"{HEADER} :r a swrl:Imp; rdfs:label 'S1'; swrl:body () .", "rule S1: r has no .*head"),
        (f"{HEADER} :r a swrl:Imp; swrl:head (); swrl:body _:l . _:l rdf:rest _:l .", "no end"),
        (f"{HEADER} :r a swrl:Imp; swrl:head (); swrl:body ([]) .", "one of SWRL's types"),
        (f"{HEADER}\n:r a swrl:Imp; swrl:head .", "line 2"),
    ],
)
def test_a_bad_rule_set_is_refused(text, message, store):
    with pytest.raises(ParseError, match=message):
        store.add_rules(data=PREFIXES + text)
    assert not store.rule_sets()


@pytest.mark.random
@pytest.mark.filterwarnings("ignore:.*not declared as variables")
def test_a_mutated_rule_gives_a_result_or_our_error():
    rule = (
        f"[ owl:onProperty :age; owl:someValuesFrom {ADULT} ](?x) ^ :age(?x, ?a) ^ "
        "swrlb:add(?b, ?a, 1) ^ swrlb:date(?d, ?b, 1, 1) ^ DifferentIndividuals(?x, ?y) -> :q(?y, ?d)"
    )
    words, chance, answered = (swrl(rule) + PEOPLE).split(), random.Random(1), 0
    terms = [i for i, word in enumerate(words) if i > 12 and re.fullmatch(r"\w*:\w+|\d+", word)]
    for _ in range(settings().max_examples):
        mutated = list(words)
        for position in chance.sample(terms, 2):
            mutated[position] = words[chance.choice(terms)]
        with suppress(RdfrrError):
            answered += bool(triples(store_of(" ".join(mutated)).graph()))
    assert answered


ODD_TERMS = [
    *(literal(text) for text in ("", "a", "(", "Z", "\ud800", "http://a/b")),
    *(literal(text, XSD.integer) for text in ("0", "-1", "2", "x", "9" * 400)),
    *(literal(text, XSD.double) for text in ("NaN", "-INF", "1e308", "0.5")),
    literal("a", language="en"),
    literal("-0001-02-28T24:00:00+14:00", XSD.dateTime),
    literal("2024-02-29", XSD.date),
    literal("00:00:00", XSD.time),
    literal("-P1M", XSD.duration),
    literal("PT0S", XSD.dayTimeDuration),
    *(RDF.nil.n3(), make_list([RDF.nil.n3()]), "<a:b>", "_:b"),
]


def test_no_builtin_fails_on_an_argument_outside_its_domain():
    chance, solved = random.Random(1), set()
    for operation in (*swrlb.OPERATIONS, *rif_dtb.OPERATIONS):
        for _ in range(60):
            args = chance.choices(ODD_TERMS, k=chance.choice(operation.inputs[:3]))
            with suppress(RdfrrError):
                if list(operation.solve([(*args, *[None] * operation.is_function)])):
                    solved.add(operation)
    assert len(solved) > 100
