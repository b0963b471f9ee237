"""Rules in RIF's presentation syntax. Negation is `Naf`, and false is the empty `Or`."""

import re
from collections.abc import Iterable, Iterator, Mapping

from rdfrr_store.logic.terms import Term, Var, is_iri, is_literal, literal, literal_parts
from rdfrr_store.logic.vocabulary import RDF, RDFS, TRUE, TYPE, XSD
from rdfrr_store.rules.flattening import Flat, FlatRule
from rdfrr_store.rules.rif.presentation import PREDECLARED
from rdfrr_store.rules.rif.tree import ON_DEMAND, RIF
from rdfrr_store.storage.spelling import to_predicate
from rdfrr_store.values.datatypes import is_ill_typed

_PREFIX = re.compile(r"[A-Za-z]\w*", re.ASCII)
_LOCAL_NAME = re.compile(r"\w([\w-]*\w)?", re.ASCII)
_BARE = {XSD.integer: re.compile(r"-?[0-9]+"), XSD.decimal: re.compile(r"-?[0-9]+\.[0-9]+")}
_READ_AS_ANOTHER_TERM = (XSD.string, RDF.PlainLiteral, RIF.iri, RIF.local)


def write(rules: Iterable[FlatRule], prefixes: Mapping[str, str]) -> str:
    """RIF has no empty prefix, so that one is called `default`."""
    named = {prefix or "default": str(name) for prefix, name in prefixes.items()}
    writer = _Writer(PREDECLARED | named)
    lines = [f"    {line}" for line in writer.lines(rules)]
    header = [f"  Prefix({prefix} <{name}>)" for prefix, name in sorted(writer.used.items())]
    return "\n".join(["Document(", *header, "  Group(", *lines, "  )", ")", ""])


class _Writer:
    def __init__(self, prefixes: Mapping[str, str]) -> None:
        usable = (pair for pair in prefixes.items() if _PREFIX.fullmatch(pair[0]))
        self._namespaces = sorted(usable, key=lambda pair: -len(pair[1]))
        self.used: dict[str, str] = {}

    def lines(self, rules: Iterable[FlatRule]) -> Iterator[str]:
        origin = None
        for rule in rules:
            notes = [f"{ON_DEMAND} -> {self._term(TRUE)}"] * rule.needs_demand
            if rule.origin != origin:
                origin = rule.origin
                notes.append(f"{self._term(RDFS.comment)} -> {literal(origin)}")
            if notes:
                yield f"(* _rule[{' '.join(notes)}] *)"
            yield self._rule(rule)

    def _rule(self, rule: FlatRule) -> str:
        text = self._formula(rule.head) if rule.head else "Or()"
        conditions = " ".join(map(self._formula, rule.body))
        if rule.body:
            text += f" :- And({conditions})" if rule.body[1:] else f" :- {conditions}"
        args = (arg for each in (rule.head, *rule.body) if each for arg in each.args)
        declared = " ".join(dict.fromkeys(arg for arg in args if isinstance(arg, Var)))
        return f"Forall {declared} ({text})" if declared else text

    def _formula(self, flat: Flat) -> str:
        if flat.predicate is None:
            subject, value = map(self._term, flat.args[::2])
            if flat.args[1] == TYPE:
                return f"{subject} # {value}"
            return f"{subject}[{self._term(flat.args[1])} -> {value}]"
        args, predicate = [self._term(arg) for arg in flat.args], self._term(flat.predicate)
        if flat.operation is None:
            return f"{'Naf ' * flat.is_negated}{predicate}({' '.join(args)})"
        if flat.operation.is_function:
            return f"{args[-1]} = External({predicate}({' '.join(args[:-1])}))"
        return f"External({predicate}({' '.join(args)}))"

    def _term(self, term: Term) -> str:
        if is_literal(term):
            return self._literal(term)
        for prefix, name in self._namespaces if is_iri(term) else ():
            if term.startswith(name, 1) and _LOCAL_NAME.fullmatch(term[1 + len(name) : -1]):
                self.used[prefix] = name
                return f"{prefix}:{term[1 + len(name) : -1]}"
        return term

    def _literal(self, term: Term) -> str:
        """One that RIF would respell or refuse goes by its private name."""
        text, datatype, _ = literal_parts(term)
        if datatype in _READ_AS_ANOTHER_TERM or is_ill_typed(term):
            return str(to_predicate(term))
        if datatype in _BARE and _BARE[datatype].fullmatch(text):
            return text
        return literal(text, self._term(datatype)) if datatype else term
