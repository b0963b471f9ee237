"""The terms that a rule set was written with, to be looked over for misspellings."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain

from rdfrr_store.errors import ParseError
from rdfrr_store.logic import percent
from rdfrr_store.logic.rules import Call, terms_in
from rdfrr_store.logic.terms import Term
from rdfrr_store.logic.vocabulary import OWN
from rdfrr_store.rules.parsed import Read
from rdfrr_store.storage.rule_set import RuleSet


def terms_of(read: Read) -> Iterator[Term]:
    """A SPARQL expression is a builtin that has its text in its name.

    What TPTP has in quotes becomes a name under `:`, even if it looks like an IRI. That is given
    in its quotes again.
    """
    conditions = list(read.conditions())
    terms = terms_in(conditions)
    yield from chain(read.spelled_with, terms)
    if home := read.prefixes.get(""):
        quoted = (term for term in terms if term.startswith(f"<{home}http"))
        yield from (f"'{percent.decoded(term[1 + len(home) : -1])}'" for term in quoted)
    for name in {each.builtin.name for each in conditions if isinstance(each, Call)}:
        yield from re.findall(r"<[^<>\s]*>", percent.decoded(name[1:-1])) if name in OWN else ()


def with_likely_cause(error: ParseError, rules: RuleSet) -> ParseError:
    """For rules that are written as RDF: one that lacks its `sh:subject` may have `sh:Subject`."""
    if rules.format not in ("shacl", "swrl") or "did you mean" in error.reason:
        return error
    from rdfrr_store.rules.descriptions import read_described
    from rdfrr_store.syntax.near_misses import near_miss

    with suppress(ParseError):  # then it is no RDF, and the error is about that
        described, _ = read_described(rules.text, rules.source, rules.base, rules.name)
        for miss in filter(None, map(near_miss, sorted(described.standard_terms))):
            reason = f"{error.reason}; for {miss.written}, did you mean {miss.meant}?"
            return ParseError(reason, error.source, error.line, error.column)
    return error
