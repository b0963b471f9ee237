"""The terms that a rule set was written with, to be looked over for misspellings."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain

from rdfrr_store.errors import ParseError
from rdfrr_store.files.formats import SNIFFED, guess_format, owl_syntax
from rdfrr_store.files.sightings import TURTLE_FAMILY, Sightings
from rdfrr_store.logic import percent
from rdfrr_store.logic.rules import Call, Condition, terms_in
from rdfrr_store.logic.terms import Term
from rdfrr_store.logic.vocabulary import OWN
from rdfrr_store.storage.rule_set import RuleSet
from rdfrr_store.store.languages import is_swrl_text


def terms_of_rules(conditions: list[Condition]) -> Iterator[Term]:
    """A SPARQL expression is a builtin that has its text in its name."""
    yield from terms_in(conditions)
    for name in {each.builtin.name for each in conditions if isinstance(each, Call)}:
        yield from re.findall(r"<[^<>\s]*>", percent.decoded(name[1:-1])) if name in OWN else ()


def terms_that_spell(rules: RuleSet) -> set[Term]:
    """Of rules that are written as RDF, where a misspelled term leaves no trace in any rule.

    Gives none if it is plain from the text that none is misspelled.
    """
    if rules.format not in ("shacl", "swrl") or is_swrl_text(rules):
        return set()
    from rdfrr_store.rules.swrl.read import read_triples
    from rdfrr_store.syntax.near_misses import near_miss

    text, sightings = rules.text.encode(errors="replace"), Sightings()
    sightings.search(text, has_prefixes=True)
    with suppress(ParseError):  # the reader of the rules reports it
        is_text = (
            not owl_syntax(text) and guess_format(rules.source, text[:SNIFFED]) in TURTLE_FAMILY
        )
        if not is_text or any(map(near_miss, sightings.terms())):
            triples, _ = read_triples(rules.text, rules.source, rules.base, rules.name)
            return set(chain.from_iterable(triples))
    return set()


def with_likely_cause(error: ParseError, rules: RuleSet) -> ParseError:
    """A rule that lacks its `sh:subject` may well have a `sh:Subject`."""
    from rdfrr_store.syntax.near_misses import near_miss

    misses = filter(None, map(near_miss, sorted(terms_that_spell(rules))))
    if "did you mean" not in error.reason and (miss := next(misses, None)):
        reason = f"{error.reason}; for {miss.written}, did you mean {miss.meant}?"
        return ParseError(reason, error.source, error.line, error.column)
    return error
