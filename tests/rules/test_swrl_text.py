"""SWRL as Protégé shows it, Protégé's own builtins, and what is mistaken for SWRL."""

import math
from io import BytesIO

import pytest

from rdfrr_store import ParseError, RdfrrWarning, ReasoningStore
from rdfrr_store.files.owl.rule_text import _BARE_BUILTIN, _BUILTIN_OR_PROPERTY
from rdfrr_store.rules.swrl import builtins as swrlb
from tests.examples import EX, PREFIXES, load, rows, store_of
from tests.rules.test_swrl import swrl

PEOPLE = ":ann a :Person ; :age 34 ; :knows :bo ; :length 2 . :bo a :Person ; :age 9 ; :name 'Bo' ."
ADULT = "Person(?p) ^ age(?p, ?a) ^ swrlb:greaterThan(?a, 17) -> Adult(?p)"


def answers(text, query="SELECT ?x { ?x a :Adult }", data=PEOPLE):
    """The same when the rules are written out and read back."""
    store, copy = store_of(data), store_of(data)
    copy.add_rules(data=store.show_rules(store.add_rules(data=text), "n3"))
    assert len(rows(copy.graph(), query)) == len(rows(store.graph(), query))
    return rows(store.graph(), query)


@pytest.mark.parametrize(
    "text",
    [
        ADULT,
        ADULT.replace(" ^", ",").replace("swrlb:", ""),
        ADULT.replace("^", "\u2227").replace("->", "\u2192"),
        ADULT.replace(" ", ""),
        f"# adults\r\nS1: {ADULT.replace('Adult', 'Grown')} .\r\nS2: Grown(?p)\n -> Adult(?p)\n",
        f'PREFIX e: <{EX}>\ne:age(?p, ?a) ^ swrlb:equal(?a, "34"^^xsd:int) -> <{EX.Adult}>(?p)',
        "(age some integer[>= 18])(?p) -> Adult(?p)",
        "xsd:integer[> 9](?a), age(?p, ?a) -> Adult(?p)",
        "inverse(knows)(bo, ?p) -> Adult(?p)",
        "length(?p, 2) ^ sameAs(?p, ann) -> Adult(?p)",
        'name(?q, ?n) ^ startsWith(?n, "B") ^ knows(?p, ?q) -> Adult(?p)',
        "age(?p, ?a) ^ subtract(30, ?a, 4) -> Adult(?p)",
        "Person(bo) -> Adult(ann)",
        "age(?p, 34) -> date(?p, 1)\n:date(?p, ?d) ^ integer(?d) -> Adult(?p)",
        "{ann, :cy}(?p) ^ Person(?p) -> Adult(?p)",
        "Person(?p) ^ Robot(?p) ->\n\n-> Adult(ann)",
    ],
    ids=range(16),
)
def test_the_forms_of_a_rule(text):
    assert answers(text) == [":ann"]


def test_bare_names_are_those_of_the_loaded_ontology_also_after_reopening(tmp_path):
    data = f"""PREFIX owl: <http://www.w3.org/2002/07/owl#>
    <{EX.Person}> a owl:Class . <{EX.age}> a owl:DatatypeProperty . <{EX.ann}> a <{EX.Person}> ; <{EX.age}> 34 ."""
    (tmp_path / "adults.swrl").write_bytes(ADULT.encode("utf-16"))
    with ReasoningStore(tmp_path / "kb") as store:
        store.load(BytesIO(data.encode()))
        store.add_rules(tmp_path / "adults.swrl")
    with ReasoningStore(tmp_path / "kb") as store:
        assert rows(store.graph(), "SELECT ?x { ?x a :Adult }") == [":ann"]
        assert store.show_rules("adults") == ADULT


def test_a_declared_default_prefix_is_obeyed():
    assert answers(f"PREFIX : <urn:other#>\n{ADULT.replace('Adult', f'<{EX.Adult}>')}") == []


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Cat(?p) -> Adult(?p)", "line 1, column 1: Cat may be <urn:a#Cat> or <urn:b#Cat>"),
        ("Person(?p) ^ age(p, ?a) -> Adult(?p)", r"column 18: write \?p for a variable"),
        ("Person(?p) ^ contains(?p, 1) -> Adult(?p)", "write swrlb:contains or :contains"),
        ("Person(?p) & age(?p, 1) -> Adult(?p)", "expected '\\^' or '->'"),
        ("Person(?p) => Adult(?p)", "expected '\\^' or '->'"),
        ("Person(?p) ^ age(?p, ?a, ?b) -> Adult(?p)", "unknown builtin .*age"),
        ("Person(?p) -> Adult(?q)", r"\?q is in the conclusion but not in the condition"),
        ("Person(?p) ^ x:y(?p) -> Adult(?p)", "the prefix 'x:' is not declared"),
        ("Person(?p) ^ swrlx:invokeSWRLBuiltIn(?p) -> Adult(?p)", "unknown builtin"),
        ('age(?p, ?a) ^ swrlm:eval(?r, "a + b", ?a) -> age(?p, ?r)', r"\?b is not among"),
        ('age(?p, ?a) ^ swrlm:eval(?r, "rand()") -> age(?p, ?r)', "no function rand"),
        ('age(?p, ?a) ^ swrlm:eval(?r, "1 +") -> age(?p, ?r)', "malformed"),
    ],
)
def test_a_fault_is_named(text, message):
    store = store_of(PEOPLE + "<urn:a#Cat> a owl:Class . <urn:b#Cat> a owl:Class .")
    with pytest.raises(ParseError, match=message):
        store.add_rules(data=text)


def test_it_needs_a_namespace_and_is_no_data(store):
    with pytest.raises(ParseError, match="Person needs a prefix"):
        store.add_rules(data=ADULT)
    with pytest.raises(ParseError, match="this is SWRL.*add it as rules"):
        store.load(BytesIO(ADULT.encode()))


def test_no_builtin_of_two_arguments_is_taken_for_a_property():
    short = {
        each.iri[:-1].rpartition("#")[2]
        for each in swrlb.OPERATIONS
        if "/swrlb#" in each.iri and each.inputs[0] + each.is_function <= 2
    }
    assert {each for each in short if not _BARE_BUILTIN.fullmatch(each)} == {*_BUILTIN_OR_PROPERTY}


@pytest.mark.parametrize(
    ("call", "value"),
    [
        ("swrlm:sqrt(?v, ?r)", 3),
        ("swrlm:log(?v, ?r)", math.log(9)),
        ('swrlm:eval(?v, "pi * r ^ 2", ?r)', math.pi * 81),
        ('swrlm:eval(?v, "-2^2 + 2r(1 + 1) - 7 % 4 + 1e1", ?r)', 39),
        ('swrlm:eval(?v, "if(r > 5 && r != 6, log(100) + ln(e), 1 / 0)", ?r)', 3),
        ('swrlm:eval(?v, "1 / (r - 9)", ?r)', None),
        ('swrlm:eval(?v, "9 ^ 9 ^ 9 ^ r", ?r)', None),
    ],
)
def test_the_mathematical_builtins(call, value):
    found = answers(
        f"age(bo, ?r) ^ {call} -> size(bo, ?v)", "SELECT (STR(?v) AS ?s) { ?x :size ?v }"
    )
    assert [float(each.strip('"')) for each in found] == pytest.approx(
        [value] * (value is not None)
    )


def test_new_individuals_are_made_once_for_each_binding():
    rule = """Person(?p) ^ Person(?q) ^ swrlx:makeOWLThing(?card, ?p) ^ swrlx:makeOWLThing(?key, ?p)
        ^ swrlx:makeOWLThing(?club) -> holds(?p, ?card) ^ holds(?p, ?key) ^ joins(?p, ?club)"""
    count = "SELECT ?p (COUNT(DISTINCT ?o) AS ?n) { ?s ?p ?o FILTER(isBlank(?o)) } GROUP BY ?p"
    assert answers(rule, count) == [":holds 4", ":joins 1"]
    assert answers("knows(?p, ?q) ^ swrlx:makeOWLThing(?p, ?q) -> Adult(?p)") == [":ann"]
    store = store_of(PEOPLE)
    store.add_rules(data=rule)
    made = next(store.graph().triples((EX.ann, EX.holds, None)))
    store.forget()
    assert store.verify(data=store.why(made).serialize("turtle"))


@pytest.mark.parametrize("way", ["graph", "rule set"])
@pytest.mark.parametrize(
    ("rule", "names"),
    [
        (":Person(:who) -> :Adult(:who)", "who"),
        (":knows(?x, :y) -> :Adult(?x)", "y"),
        (":knows(?x, :somebody) -> :Adult(?x)", "somebody"),
        (":age(?x, :years) ^ swrlb:greaterThan(:years, 17) -> :Adult(?x)", "years"),
    ],
)
def test_an_undeclared_variable_is_warned_of(store, way, rule, names):
    with pytest.warns(RdfrrWarning, match=f"rule rule: .*not declared as variables: {names}\\."):
        load(store, swrl(rule)) if way == "graph" else store.add_rules(data=PREFIXES + swrl(rule))
        store.query("ASK { ?s ?p ?o }")


@pytest.mark.filterwarnings("error")
def test_an_individual_is_not():
    rule = swrl(":knows(?x, :bo) ^ :knows(?y, :bo) -> :Adult(?x) ^ :in(?x, :paris)")
    rule += swrl(":in(?x, :paris) ^ :likes(?x, :tea) -> :Adult(?x)", "[]") + ":bo :likes :tea ."
    assert rows(store_of(PEOPLE + rule).graph(), "SELECT ?x { ?x a :Adult }") == [":ann"]


@pytest.mark.parametrize(
    "text",
    [
        "@prefix : <urn:a#> .\n@include <RDFS>.\n// c\n[uncle: (?a :p ?b), (?b :q ?c) -> (?a :r ?c)]",
        "[ (?a :r ?c) <- (?a :p ?b) notEqual(?a, ?b) ]",
        "[r1:\n  (?a :age ?n)  # c\n  greaterThan(?n, 17)\n  -> (?a rdf:type :Adult) ]",
        "(?a :p ?b) -> (?b :p ?a) .",
        "[axiom: -> (:a :p :b)]",
    ],
)
def test_jena_rules_are_refused_by_name(store, text):
    for options in ({}, {"format": "n3"}, {"format": "swrl"}):
        with pytest.raises(ParseError, match="Jena rules"):
            store.add_rules(data=text, **options)
    with pytest.raises(ParseError, match="Jena rules"):
        store.load(BytesIO(text.encode()))


@pytest.mark.parametrize(
    "text",
    [
        "[ :p (1 2) ] :q :r .",
        "[ a (1) ] :q :r .",
        "rdf: :p (1), (2) .",
        "(1 :or 2) :q ((3) (?x)) .",
        "<urn:Paris_(Texas),_USA> :p :o .",
        r":Paris_\(Texas\)\, :p :o .",
    ],
)
def test_data_with_brackets_is_neither(store, text):
    assert store.load(BytesIO((PREFIXES + text).encode()), format="n3")


def test_a_name_that_nothing_has_is_warned_of():
    with pytest.warns(RdfrrWarning, match=f"nor concluded: <{EX.agee}>. Check"):
        store_of(PEOPLE).add_rules(data="Person(?p) -> Old(?p)\nOld(?p) ^ agee(?p, 3) -> Adult(?p)")
