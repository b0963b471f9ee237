"""Terms and rules as text for people."""

import re
from collections.abc import Iterable, Mapping
from urllib.parse import unquote

from rdfrr_store.logic.rules import (
    Atom,
    Call,
    Condition,
    Members,
    Not,
    Rule,
    Summary,
    Values,
    View,
    Walk,
)
from rdfrr_store.logic.terms import (
    NULL,
    Term,
    as_written,
    is_iri,
    is_literal,
    literal,
    literal_parts,
)
from rdfrr_store.logic.vocabulary import OWN, PREFIXES, TYPE, XSD

_LOCAL_NAME = re.compile(r"(\w([\w.-]*[\w-])?)?")
_BARE = {
    XSD.integer: re.compile(r"[+-]?[0-9]+"),
    XSD.decimal: re.compile(r"[+-]?[0-9]*\.[0-9]+"),
    XSD.boolean: re.compile("true|false"),
}
_LISTED = 6


class Printer:
    """Writes terms as in Turtle, and conditions as triple patterns."""

    def __init__(self, prefixes: Mapping[str, str]) -> None:
        self._namespaces = sorted({**PREFIXES, **prefixes}.items(), key=lambda p: -len(p[1]))

    def term(self, term: Term) -> str:
        if term == NULL:
            return "UNDEF"
        if is_iri(term):
            for prefix, base in self._namespaces:
                if term.startswith(base, 1) and _LOCAL_NAME.fullmatch(term[1 + len(base) : -1]):
                    return f"{prefix}:{term[1 + len(base) : -1]}"
        elif is_literal(term):
            text, datatype, _ = literal_parts(term)
            if datatype in _BARE and _BARE[datatype].fullmatch(text):
                return text
            if datatype:
                return literal(text, self.term(datatype))
        return as_written(term)

    def terms(self, terms: Iterable[Term]) -> str:
        return " ".join(map(self.term, terms))

    def condition(self, condition: Condition) -> str:
        args = self.terms(condition.args)
        match condition:
            case Atom(relation) if not relation.is_of_triples:
                return f"{self.terms((relation.predicate or '').split())}({args})"
            case Atom(relation):
                subject, predicate, object_ = condition.triple
                verb = "a" if predicate == TYPE else self.term(predicate)
                text = f"{self.term(subject)} {verb} {self.term(object_)}"
                has_graph = len(condition.args) > (2 if relation.predicate else 3)
                text += f" in {condition.args[-1]}" if has_graph else ""
                return text if relation.view is View.ENTAILED else f"{relation.view}({text})"
            case Members(classes):
                names = _some([self.term(c) for c in sorted(classes)[:_LISTED]], len(classes), "|")
                return f"stored({args} a {names})"
            case Values(listing):
                rows = [f"({self.terms(row)})" for row in listing.rows[:_LISTED]]
                return f"({args}) in {{{_some(rows, len(listing.rows), ' ')}}}"
            case Walk(step):
                return f"walk({args}) along [{self.condition(step)}]"
            case Call(builtin):
                return f"{self._builtin(builtin.name)}({args})"
            case Not(relation):
                return f"not {self.condition(Atom(relation, condition.args))}"
            case Summary(relation, _, fold):
                return f"{self._builtin(fold.name)}({args}) over {relation.predicate}"

    def _builtin(self, name: Term) -> str:
        if name not in OWN:
            return self.term(name)
        kind, _, detail = OWN.local_name(name).partition(":")
        return f"{kind}[{unquote(detail)}]" if detail else kind

    def rule(self, rule: Rule) -> str:
        return self.implication(self.condition(rule.head), map(self.condition, rule.body))

    @staticmethod
    def implication(head: str, body: Iterable[str]) -> str:
        conditions = ", ".join(body)
        return f"{head} <= {conditions} ." if conditions else f"{head} ."


def _some(shown: list[str], total: int, separator: str) -> str:
    more = [f"...{total - len(shown)} more"] if total > len(shown) else []
    return separator.join(shown + more)


def prefix_lines(prefixes: Mapping[str, str], text: str) -> list[str]:
    """Turtle's declarations of those prefixes that the text may use."""
    return [f"@prefix {p}: <{name}> ." for p, name in prefixes.items() if f"{p}:" in text]
