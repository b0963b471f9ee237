import re
import shutil

import pytest

from rdfrr_store import ParseError, RdfrrError, RdfrrWarning, ReasoningStore
from tests.examples import PREFIXES, rows, store_of

MARKUP = """<?xml version="1.0"?>
<!-- numbered, as in the paper -->
1. <clause>
     <antecedent>
     X citizen Z, Z isa :EUcountry, Y isa :EUcountry
     </antecedent>
     <consequent>X may_enter Y</consequent>
   </clause>
2. <clause><antecedent/><consequent>anne citizen aus</consequent></clause>
3. <clause><consequent><subject>aus</subject> <predicate>isa</predicate> <object>:EUcountry</object></consequent></clause>
4. <clause><consequent>@EUcountry isa :EUcountry</consequent></clause>
5. <clause><antecedent>anne knows john</antecedent></clause>
"""


def with_rules(text, **options):
    store = ReasoningStore()
    store.add_rules(data=text, name="set", **options)
    return store


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("not a p b .", "a p b ->"),
        ("not jane knows X -> @s stranger jane .", "@s stranger jane, jane knows X"),
        ("a p b -> ~c q d, ¬ not e r f .", "a p b, c q d -> e r f"),
        ("a p b & c q d → e r f | g s h.", "a p b, c q d -> e r f, g s h"),
        ("a p b->⊗.", "a p b ->"),
        ("->  .", "->"),
        (
            'a-1 größe "x"@en, <urn:a> rdfs:label true, _:n p -1.5 .',
            'a-1 größe "x"@en, <urn:a> rdfs:label true, @n p -1.5',
        ),
        ("between(a, X, c) -> rains(), man(X) .", "between(a, X, c) -> rains(), X isa man"),
        ("@prefix e: <urn:e:> . e:a :isa :Big, prefix is base .", "e:a :isa :Big, prefix is base"),
        (
            "cnf(a, axiom, (~ p(X) | q(X, 'b c') | $false), file('f', [a(b)])).",
            "X isa p -> X q <urn:x-rdfrr:word:b%20c>",
        ),
    ],
)
def test_how_a_clause_is_read(text, meaning):
    store = with_rules(text)
    assert store.prove(meaning).proof.steps[0].claim == meaning


@pytest.mark.parametrize("encode", [str, lambda text: text.replace("\n", "\r\n").encode("utf-16")])
def test_the_papers_markup(encode):
    store = with_rules(encode(MARKUP))
    assert store.prove("anne may_enter @EUcountry").proof.steps[0].rule == "set:3"
    assert (
        store.prove("<clause><consequent>anne knows john</consequent></clause>").verdict
        == "disproved"
    )


def test_a_name_with_a_capital_gets_a_warning():
    with pytest.warns(RdfrrWarning, match="write :EUcountry"):
        with_rules("aus isa EUcountry .")


@pytest.mark.parametrize(
    "text", [":a :b :c .", "PREFIX : <urn:> :a a :C . :a :b 'x -> y' . # a -> b"]
)
def test_triples_alone_are_still_n3(text):
    assert with_rules(PREFIXES + text)._knowledge.library.rule_sets["set"].format == "n3"


@pytest.mark.parametrize(
    ("format", "text", "place", "reason"),
    [
        ("cfl", "a p b .\na p .", (2, 5), "expected a term"),
        ("cfl", "a p b", (1, 6), "found the end"),
        ("cfl", "a p b c .", (1, 7), "expected ','"),
        ("cfl", "a p b | c q d -> e r f .", (1, 1), "an antecedent is a conjunction"),
        ("cfl", "a p b & c q d .", (1, 1), "a consequent is a disjunction"),
        ("cfl", "a p b -> c q d -> e r f .", (1, 16), "expected ',' or '.'"),
        ("cfl", "a e:p b .", (1, 3), "'e:' is not declared"),
        ("cfl", "a p f(X) .", (1, 6), "expected ','"),
        ("cfl", "<clause>\n<consequent>a p</consequent></clause>", (2, 16), "expected a term"),
        ("cfl", "<clause><consequent>a p b", (1, 26), "found the end"),
        ("tptp", "cnf(a, axiom,\n p(f(X))).", (2, 4), "only function-free"),
        ("tptp", "cnf(a, axiom, f(X) = b).", (1, 15), "only function-free"),
        ("tptp", "fof(a, axiom, p).", (1, 1), "only cnf is read"),
        ("tptp", "include('Axioms/A.ax').", (1, 1), "include is not read"),
        ("tptp", "cnf(a, conjecture, p).", (1, 8), "negated_conjecture"),
        ("tptp", "cnf(a, axiom, (p & q)).", (1, 18), "expected '|' or ')'"),
    ],
)
def test_a_fault_has_its_place(format, text, place, reason):
    with pytest.raises(ParseError, match=re.escape(reason)) as caught:
        with_rules(text, format=format)
    assert (caught.value.line, caught.value.column) == place


@pytest.mark.parametrize("goal", ["", "a p", "a p b . c q d", 7])
def test_a_goal_is_one_clause(goal):
    with pytest.raises(RdfrrError, match="goal"):
        ReasoningStore().prove(goal)


@pytest.mark.parametrize(
    ("formulas", "has_model"),
    [
        (["a = b", "p(a, c, c)", "~p(b, c, c)"], False),
        (["a = b | a = c", "p(a)", "~p(b)"], True),
        (["a = b | a = c", "p(a)", "~p(b)", "~p(c)"], False),
        (["X = a", "b != c"], False),
        (['X = "one"', 'p("two")'], False),
        (["1 = 2"], False),
        (["'1' = 2"], True),
        (["$true | p", "~p"], True),
        (["p(X)", "~p(Y)"], False),
        (["p(X) | q(Y) | r(Z)", "~p(a)", "~q(b)", "~r(c)"], False),
        (["p(X) | q(Y) | r(Z)", "~p(a)", "~q(b)"], True),
    ],
)
def test_tptp_with_equality_and_independent_parts(formulas, has_model):
    store = with_rules(" ".join(f"cnf(c, axiom, {each})." for each in formulas))
    outcome = store.prove()
    assert bool(outcome) != has_model
    assert has_model or store.verify(outcome.proof)


def test_tptp_speaks_of_the_stores_triples():
    store = store_of(":tom a :cat .")
    store.add_rules(data="cnf(c, axiom, ~cat(X) | eats(X, fish)).")
    assert rows(store.graph(), "SELECT * { ?x :eats ?y }") == [":tom :fish"]


def test_only_horn_clauses_can_be_written_as_n3():
    assert "=>" in with_rules("X p Y -> Y q X .").show_rules("set", "n3")
    with pytest.raises(RdfrrError, match="cannot hold the clause at set:1"):
        with_rules("a p b, a q b .").show_rules("set", "n3")


def test_a_network_has_dashed_conditions_solid_conclusions_and_falsum():
    store = store_of(rules='X p Y -> X q Y, X r "\\"]; <b>" . X q a -> . a p b . b p c .')
    store.add_rules(data=PREFIXES + "{ ?x :kg ?n . ?n math:greaterThan 9 } => { ?x a :Big } .")
    dot = store.draw()
    edges = re.findall(r'label="([^"]*)", style=(\w+)\]', dot)
    assert sorted(edges) == sorted(
        [
            ("p", "dashed"),
            ("or q", "solid"),
            ("or r", "solid"),
            ("q", "dashed"),
            ("p", "solid"),
            ("p", "solid"),
            ("kg", "dashed"),
            ("isa", "solid"),
        ]
    )
    assert (dot.count("⊗"), dot.count("subgraph")) == (1, 4)
    assert "greaterThan" in dot
    assert "greaterThan" not in store.draw("rules")
    if shutil.which("dot"):
        assert "&lt;b&gt;" in store.draw(format="svg")


def test_turtles_a_is_pointed_out():
    with pytest.warns(RdfrrWarning, match="for rdf:type write `isa`"):
        assert store_of(":rex a :Dog .").prove(f"{PREFIXES} :rex a :Dog").verdict == "open"
