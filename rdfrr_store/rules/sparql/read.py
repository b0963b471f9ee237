"""A text of CONSTRUCT queries."""

from rdfrr_store.logic.rules import Rule
from rdfrr_store.logic.vocabulary import PREFIXES
from rdfrr_store.rules.builder import RuleBuilder
from rdfrr_store.rules.parsed import Read
from rdfrr_store.rules.sparql.patterns import Translation
from rdfrr_store.sparql.constant_patterns import check_patterns
from rdfrr_store.sparql.custom_functions import is_known
from rdfrr_store.storage.rule_set import RuleSet
from rdfrr_store.syntax.sparql.query import QueryParser


def read(rule_set: RuleSet) -> Read:
    parser = QueryParser(rule_set.text, rule_set.source, PREFIXES, rule_set.base)
    rules: list[Rule] = []
    line, counted = 1, 0
    parser.prologue()
    while parser.kind != "end":
        start = parser.start
        line, counted = line + parser.document.count("\n", counted, start), start
        parser.forget_labels()
        template, query, dataset = parser.construct()
        text = " ".join(parser.document[start : parser.previous_end].split())
        builder = RuleBuilder(rule_set.source, line, f"{sorted(parser.declared.items())} {text}")
        if dataset:
            raise builder.error(
                "FROM is not supported in a rule: it applies to the graph that is asked"
            )
        check_patterns(parser.patterns)
        for name in sorted(parser.functions):
            if not is_known(name):
                from rdfrr_store.syntax.near_misses import likely_fix

                raise builder.error(f"unknown function {name}{likely_fix(name)}")
        Translation(builder, parser.base).rule(template, query)
        rules += builder.rules
        parser.accept(";") or parser.accept(".")
        parser.prologue()
    return Read(rules, parser.declared)
