"""Function-free TPTP CNF. Predicates become triples as RIF's do."""

import json
import re
from collections.abc import Iterator, Sequence
from itertools import combinations

from rdfrr_store.clauses.readers.as_rules import WORDS, as_read
from rdfrr_store.errors import ParseError
from rdfrr_store.logic import percent
from rdfrr_store.logic.clauses import Clause
from rdfrr_store.logic.rules import Atom, local
from rdfrr_store.logic.terms import Term, Var, iri, literal
from rdfrr_store.rules.parsed import Read
from rdfrr_store.rules.rif.predicates import predicate_atom
from rdfrr_store.storage.rule_set import RuleSet
from rdfrr_store.syntax.text import place

_TOKEN = re.compile(
    r"""(?:\s++|%[^\n]*+|/\*.*?\*/)*+(?:
      (?P<variable>[A-Z][A-Za-z0-9_]*+)
    | (?P<name>[a-z][A-Za-z0-9_]*+|'(?:[^'\\\n]|\\.)++')
    | (?P<distinct>"(?:[^"\\\n]|\\.)*+"|[+-]?[0-9]++(?:[./][0-9]++)?(?:[eE][+-]?[0-9]++)?)
    | (?P<symbol>\$++\w++|!=|\S)
    | (?P<end>\Z))""",
    re.DOTALL | re.VERBOSE,
)
_ROLES = "axiom hypothesis definition assumption lemma theorem corollary negated_conjecture plain"
_EQUALS = "="
_X, _Y, _Z = map(Var, ("?X", "?Y", "?Z"))


def read(rules: RuleSet) -> Read:
    namespace = json.loads(rules.prefixes).get("", WORDS)
    parser = _Parser(rules.text, rules.source, namespace)
    clauses = list(parser.clauses())
    if any(held.relation.predicate == _EQUALS for each in clauses for held in each.atoms):
        origin = f"equality in {rules.source}"
        clauses += _equality(list(parser.predicates), list(parser.distinct), origin)
    return as_read(clauses, {"": namespace}, rules.name)


class _Parser:
    def __init__(self, document: str, source: str, namespace: str) -> None:
        self._document, self._source, self._namespace = document, source, namespace
        self.predicates: dict[tuple[Term, int], None] = {}
        self.distinct: dict[Term, None] = {}
        self._kind = self._text = ""
        self._start = self._end = 0
        self._advance()

    def clauses(self) -> Iterator[Clause]:
        line, counted = 1, 0
        while self._kind != "end":
            line += self._document.count("\n", counted, self._start)
            counted = self._start
            if self._text == "include":
                raise self._error("include is not read: add that file as a rule set of its own")
            if self._text in ("fof", "tff", "thf", "tcf"):
                raise self._error(f"only cnf is read, not {self._text}: clausify the problem first")
            self._expect("cnf", "(")
            if self._kind not in ("name", "distinct"):
                raise self._expected("the name of the clause")
            self._advance()
            self._expect(",")
            if self._text not in _ROLES.split():
                raise self._expected("a role that asserts the clause, such as negated_conjecture")
            self._advance()
            self._expect(",")
            yield from self._formula(f"{self._source}:{line}")
            self._skip_annotations()
            self._expect(")", ".")

    def _formula(self, origin: str) -> Iterator[Clause]:
        """Nothing if it has a literal that is always true."""
        sides: tuple[dict[Atom, None], dict[Atom, None]] = {}, {}
        depth, is_trivial = 0, False
        while True:
            while self._accept("("):
                depth += 1
            is_positive, held = self._literal()
            if held is not None:
                sides[is_positive][held] = None
            is_trivial |= held is None and is_positive
            while depth and self._accept(")"):
                depth -= 1
            if not self._accept("|"):
                break
        if depth:
            raise self._expected("'|' or ')'")
        if not is_trivial:
            yield Clause(tuple(sides[0]), tuple(sides[1]), origin)

    def _literal(self) -> tuple[bool, Atom | None]:
        """None for $true."""
        is_positive = not self._accept("~")
        is_bracketed = not is_positive and self._accept("(")
        held: Atom | None = None
        if self._text in ("$true", "$false"):
            is_positive = is_positive == (self._advance() == "$true")
        else:
            is_name, start, first = self._kind == "name", self._start, self._constant_or_variable()
            args = self._arguments() if is_name else ()
            if self._text in ("=", "!=") and args:
                raise self._function(start)
            if self._text in ("=", "!="):
                is_positive = is_positive == (self._advance() == "=")
                held = local(_EQUALS, first, self._term())
            elif not is_name:
                raise self._expected("'=' or '!='")
            else:
                self.predicates[first, len(args)] = None
                held = predicate_atom(first, args, ())
        if is_bracketed:
            self._expect(")")
        return is_positive, held

    def _arguments(self) -> tuple[Term, ...]:
        args: list[Term] = []
        if self._accept("("):
            args.append(self._term())
            while self._accept(","):
                args.append(self._term())
            self._expect(")")
        return tuple(args)

    def _term(self) -> Term:
        start, term = self._start, self._constant_or_variable()
        if self._text == "(":
            raise self._function(start)
        return term

    def _constant_or_variable(self) -> Term:
        if self._kind not in ("variable", "name", "distinct"):
            raise self._expected("a name or a variable")
        kind, text = self._kind, self._advance()
        if kind == "variable":
            return Var(f"?{text}")
        name = re.sub(r"\\(.)", r"\1", text[1:-1]) if text[0] in "'\"" else text
        escaped = percent.encoded(name)
        if text[0] == "'" and name[0] in "+-0123456789":  # '1' is a name, and not the number
            escaped = f"%27{escaped}%27"
        term = literal(name) if text[0] == '"' else iri(self._namespace + escaped)
        if kind == "distinct":
            self.distinct[term] = None
        return term

    def _skip_annotations(self) -> None:
        depth = int(self._accept(","))
        while depth and self._kind != "end" and (depth > 1 or self._text != ")"):
            depth += {"(": 1, ")": -1}.get(self._advance(), 0)

    def _advance(self) -> str:
        passed, found = self._text, _TOKEN.match(self._document, self._end)
        assert found and found.lastgroup
        self._kind, self._text = found.lastgroup, found[found.lastgroup]
        self._start, self._end = found.span(self._kind)
        return passed

    def _accept(self, text: str) -> bool:
        return self._text == text and bool(self._advance())

    def _expect(self, *texts: str) -> None:
        for text in texts:
            if not self._accept(text):
                raise self._expected(f"'{text}'")

    def _expected(self, what: str) -> ParseError:
        found = "the end" if self._kind == "end" else repr(self._text[:40])
        return self._error(f"expected {what}, found {found}")

    def _function(self, offset: int) -> ParseError:
        return self._error("this is a function, and only function-free clauses are read", offset)

    def _error(self, reason: str, offset: int | None = None) -> ParseError:
        offset = self._start if offset is None else offset
        return ParseError(reason, self._source, *place(self._document, offset))


def _equality(
    predicates: Sequence[tuple[Term, int]], distinct: Sequence[Term], origin: str
) -> Iterator[Clause]:
    def same(one: Term, other: Term) -> Atom:
        return local(_EQUALS, one, other)

    yield Clause((), (same(_X, _X),), origin)
    yield Clause((same(_X, _Y),), (same(_Y, _X),), origin)
    yield Clause((same(_X, _Y), same(_Y, _Z)), (same(_X, _Z),), origin)
    yield from (Clause((same(*pair),), (), origin) for pair in combinations(distinct, 2))
    for predicate, width in predicates:
        args = tuple(Var(f"?X{number}") for number in range(1, width + 1))
        for arg in args:
            changed = tuple(_Y if each == arg else each for each in args)
            before, after = (predicate_atom(predicate, each, ()) for each in (args, changed))
            yield Clause((same(arg, _Y), before), (after,), origin)
