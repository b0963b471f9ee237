"""A RIF document, in either syntax, as a rule set."""

from collections.abc import Sequence

from rdfrr_store.errors import ParseError
from rdfrr_store.rules.parsed import Read
from rdfrr_store.rules.rif.builtins.catalog import ARG
from rdfrr_store.rules.rif.imports import closure
from rdfrr_store.rules.rif.profiles import imported_rules
from rdfrr_store.rules.rif.sentences import translate
from rdfrr_store.rules.rif.tree import Apply, Document, everything_in, is_local
from rdfrr_store.storage.rule_set import RuleSet


def read(rule_set: RuleSet) -> Read:
    documents, graphs = closure(rule_set)
    rules = [
        rule
        for number, document in enumerate(documents)
        for sentence in document.sentences
        for rule in translate(sentence, document.source, f"{rule_set.name} {number}")
    ]
    _check_contexts(documents)
    rules += imported_rules(graphs, documents, rule_set.name)
    shows_arguments = any((rule.head.relation.predicate or " ") in ARG for rule in rules)
    prefixes = {"arg": ARG[""][1:-1]} if shows_arguments else {}
    return Read(list(dict.fromkeys(rules)), prefixes | documents[0].prefixes)


def _check_contexts(documents: Sequence[Document]) -> None:
    """In RIF a constant is a predicate or an individual, and a slot's name is an individual."""
    is_predicate: dict[str, bool] = {}
    for document in documents:
        for sentence in document.sentences:
            for each in everything_in(sentence.head, sentence.body):
                name = each.operator if isinstance(each, Apply) else each
                if not isinstance(name, str) or is_local(name):
                    continue
                if is_predicate.setdefault(name, name is not each) != (name is not each):
                    reason = f"{name} is used both as a predicate and as an individual or a slot"
                    raise ParseError(reason, document.source, sentence.line)
