import re
from textwrap import dedent

import pytest

from tests.examples import PREFIXES, store_of

RULES = """
{ ?x :parent ?p . ?p :brother ?u } => { ?x :uncle ?u } .
{ ?x :mother ?p } => { ?x :parent ?p } ."""
DATA = ":ann :mother :eve . :eve :brother :bob . :kim :mother :liz . :ely a :Town ."
QUERY = PREFIXES + "SELECT * { :ann :uncle ?u . ?t a :Town }"


def test_the_plan_shows_subgraphs_rules_and_counts():
    plan = store_of(DATA, RULES, entailment="rules").plan(QUERY)
    assert plan.seconds > 0
    assert re.sub(r"in [0-9.]+ m?s,", "in TIME,", str(plan)) == dedent("""\
        The query gave 1 row in TIME, starting with nothing cached.
        It read 3 facts and derived 4.
        Patterns that need inference: :ann :uncle ?u
        Patterns that need no rule: ?t a :Town
        Hierarchies: :mother counts as :parent
        Rules that can contribute: the rule at rules:2

        Subgraph 1
          :ann :uncle ?u .

        Subgraph 2
          ?t a :Town .

        Rewritten program
          subgraph1(?u) <= [:ann :uncle ?u]bf .
          demand[:ann :uncle _] .
          subgraph2(?t) <= stored(?t a :Town) .

          # rules:2
          [?x :uncle ?u]bf <= demand[?x :uncle _], [?x :parent ?p]bf, stored(?p :brother ?u) .
          demand[?x :parent _] <= demand[?x :uncle _] .

          # stored facts
          [?x :parent ?y]bf <= demand[?x :parent _], stored(?x :mother ?y) .

        Legend
          subgraph1(?x)  the matches of the patterns under Subgraph 1
          A <= B, C .    A follows from B and C, which are matched in that order
          stored(...)    asserted triples, read from the store
          [...]bf        inferred; each argument is known (b, bound) or sought (f, free)
          demand[...]    the values that the rules are run for; _ is left open
          (a comment)    says where the rules below it come from""")


def test_without_a_run_there_are_no_counts():
    plan = store_of(DATA, RULES).plan(QUERY, run=False)
    assert plan.subgraphs == ((":ann :uncle ?u",), ("?t a :Town",))
    assert plan.facts_read is None
    first, second, *_ = str(plan).splitlines()
    assert re.fullmatch(r"The query was planned in [0-9.]+ m?s, and not run.", first)
    assert second == "Patterns that need inference: :ann :uncle ?u"
    assert "\nLegend\n" in str(plan)


ONTOLOGY = """:Dog rdfs:subClassOf :Pet . :Cat rdfs:subClassOf :Pet . :Pet owl:equivalentClass :Animal .
    :in a owl:TransitiveProperty ; owl:inverseOf :holds . :owns rdfs:domain :Owner .
    :sells rdfs:domain :Shop . :rex a :Dog ; :in :hut . :yard :holds :hut . :ann :owns :rex ."""


@pytest.mark.parametrize(
    ("pattern", "line"),
    [
        ("?x a :Pet", "Hierarchies: :Animal, :Cat, :Dog count as :Pet"),
        ("?x a :Dog", "Patterns that need no rule: ?x a :Dog"),
        ("?x a :Shop", "Patterns that need no rule: ?x a :Shop"),
        ("?x a :Owner", "Rules that can contribute: domains (prp-dom)"),
        (":rex :in ?y", "Rules that can contribute: transitive properties (prp-trp)"),
        (":rex :in ?y", "Hierarchies: :holds, read backwards, counts as :in"),
    ],
)
def test_the_first_lines_say_what_takes_part(pattern, line):
    assert line in str(store_of(ONTOLOGY).plan(f"{PREFIXES} SELECT * {{ {pattern} }}")).splitlines()


@pytest.mark.parametrize(
    ("pattern", "notations"),
    [
        ('?x :owns "walk(a) [b]bf"', []),
        ("?x a :Pet", ["a :A|:B"]),
        (":rex :in ?y", ["[...]bf", "demand[...]", "walk(?x ?y) along [...]", "step(...)", "(a comment)"]),
        ("?x a :Stray", ["[...]bf", "demand[...]", "not ...", "name(...)", "(a comment)"]),
    ],
)  # fmt: skip
def test_the_legend_has_just_the_notations_that_are_used(pattern, notations):
    rule = "CONSTRUCT { ?x a :Stray } WHERE { ?x a :Dog FILTER NOT EXISTS { ?y :owns ?x } }"
    plan = store_of(ONTOLOGY, rule).plan(f"{PREFIXES} SELECT * {{ {pattern} }}", run=False)
    legend = [line.split("  ")[1] for line in str(plan).partition("Legend\n")[2].splitlines()]
    assert legend == ["subgraph1(?x)", "A <= B, C .", "stored(...)", *notations]


def test_blank_nodes_are_numbered():
    store = store_of(""":ann :child :bo . :bo a :Person .
        :Parent owl:equivalentClass [ owl:onProperty :child ; owl:someValuesFrom :Person ] .""")
    program = "\n".join(store.plan("SELECT * { :ann a ?class }").program)
    assert set(re.findall(r"(?<!\?)_:\w+", program)) == {"_:b1"}
