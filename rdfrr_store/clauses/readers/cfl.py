"""Clause text, and the `<clause>` markup of the RDF RR paper. A document may mix the two."""

import json
import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from functools import partial

from rdfrr_store.clauses.readers.as_rules import WORDS, as_read
from rdfrr_store.errors import RdfrrWarning
from rdfrr_store.logic.clauses import Clause, skolem
from rdfrr_store.logic.rules import Atom, atom
from rdfrr_store.logic.terms import Term, Var, iri
from rdfrr_store.logic.vocabulary import TYPE
from rdfrr_store.rules.parsed import Read
from rdfrr_store.rules.rif.predicates import predicate_atom
from rdfrr_store.storage.rule_set import RuleSet
from rdfrr_store.syntax.tokens import Tokens

_ARROWS = ("->", "→")
_NEGATIONS = ("not", "~", "¬")
_AND, _OR = (",", "&", "∧"), (",", "|", "∨")  # noqa: RUF001
_SYMBOLS = r"\^\^|->|[.,()~&|¬→∧∨⊗]"  # noqa: RUF001
_DECORATION = re.compile(
    r"""<!--.*?-->|<\?xml.*?\?>|</?(?:clauses|atom|triple|subject|predicate|object)>
      | ^[ \t]*[0-9]+\.(?=\s*<clause>) | <(?:antecedent|consequent)\s*/>
      | (?P<kept>"(?:[^"\\\n]|\\.)*"|\#[^\n]*|<[^\s<>]*>)""",
    re.DOTALL | re.MULTILINE | re.VERBOSE,
)

_Side = list[tuple[bool, Atom]]
"""Atoms, each with whether it is negated."""


def read(rules: RuleSet) -> Read:
    known = json.loads(rules.prefixes)
    parser = _Parser(rules.text, rules.source, known, rules.base, partial(skolem, rules.name))
    return as_read(list(parser.clauses()), parser.used, rules.name)


def parse_goal(text: str, prefixes: Mapping[str, str], skolems: Callable[[str], Term]) -> Clause:
    """One clause, whose full stop may be left out."""
    parser = _Parser(text, "the goal", prefixes, None, skolems)
    parser.prologue()
    goal = parser.clause(needs_stop=False)
    if parser.kind != "end":
        raise parser.expected("the end: a goal is one clause")
    return goal


class _Parser(Tokens):
    BARE = r"""(?:(?<!["'])@\w|[^\W\d_])\w*+(?:-\w++)*+"""

    def __init__(
        self,
        text: str,
        source: str,
        prefixes: Mapping[str, str],
        base: str | None,
        skolems: Callable[[str], Term],
    ) -> None:
        self._is_markup = "<clause>" in text
        text = _DECORATION.sub(_blanked, text) if self._is_markup else text
        super().__init__(text, source, _SYMBOLS, {"": WORDS, **prefixes}, base)
        self.used: dict[str, str] = {}
        self._skolems = skolems
        self._line, self._counted = 1, 0

    def clauses(self) -> Iterator[Clause]:
        self.prologue()
        while self.kind != "end":
            yield self.clause(needs_stop=True)
            self.prologue()

    def prologue(self) -> None:
        while found := re.compile(r"(?i)(@?)(?:(prefix)\s+[^\s:]*:|base)\s*<").match(
            self.document, self.start
        ):
            self.advance()
            (self.declare_prefix if found[2] else self.declare_base)()
            self.used |= self.declared
            if found[1]:
                self.expect(".")

    def clause(self, needs_stop: bool) -> Clause:
        self._line += self.document.count("\n", self._counted, self.start)
        self._counted = self.start
        left, right = self._marked_up() if self.at("<clause>") else self._plain(needs_stop)
        # The transfer rule: a negated atom is that atom on the other side.
        antecedent = [a for negated, a in left if not negated] + [a for n, a in right if n]
        consequent = [a for negated, a in right if not negated] + [a for n, a in left if n]
        sides = (tuple(dict.fromkeys(side)) for side in (antecedent, consequent))
        clause = Clause(next(sides), next(sides), f"{self.source}:{self._line}")
        _warn_of_capitals(clause)
        return clause

    def _plain(self, needs_stop: bool) -> tuple[_Side, _Side]:
        start = self.start
        left, joints = ([], set()) if self.at(*_ARROWS) else self._side((*_AND, *_OR))
        if self.at(*_ARROWS):
            if not joints.issubset(_AND):
                raise self.error("an antecedent is a conjunction: write a clause for each", start)
            self.advance()
            is_empty = self.accept("⊗") or self.at(".") or self.kind == "end"
            right = [] if is_empty else self._side(_OR)[0]
        elif not joints.issubset(_OR):
            raise self.error("a consequent is a disjunction: write a clause for each", start)
        else:
            left, right = [], left
        if not self.accept(".") and (needs_stop or self.kind != "end"):
            raise self.expected("',' or '.'" if left else "',', '->' or '.'")
        return left, right

    def _marked_up(self) -> tuple[_Side, _Side]:
        self.advance()
        sides = self._element("antecedent", _AND), self._element("consequent", _OR)
        self.expect("</clause>")
        return sides

    def _element(self, name: str, joints: tuple[str, ...]) -> _Side:
        side: _Side = []
        if self.accept(f"<{name}>"):
            while not self.accept(f"</{name}>"):
                side += self._side(joints)[0]
        return side

    def _side(self, joints: tuple[str, ...]) -> tuple[_Side, set[str]]:
        side, seen = [self._literal()], set()
        while self.at(*joints):
            seen.add(self.advance())
            side.append(self._literal())
        return side, seen

    def _literal(self) -> tuple[bool, Atom]:
        negated = False
        while self.at(*_NEGATIONS):
            self.advance()
            negated = not negated
        start, first = self.start, self._term()
        if not self.accept("("):
            if self.text == "a":
                advice = self.error("`a` is the name :a here; for rdf:type write `isa`")
                warnings.warn(str(advice), RdfrrWarning, stacklevel=1)
            return negated, atom(first, self._term(), self._term())
        if first[0] != "<":
            raise self.error("only a name can be a predicate with arguments", start)
        args: list[Term] = []
        while not self.accept(")"):
            if args:
                self.expect(",")
            args.append(self._term())
        return negated, predicate_atom(first, tuple(args), ())

    def _term(self) -> Term:
        if self.kind == "blank":
            return self._skolems(self.advance()[2:])
        if self.at("true", "false"):
            self.kind = "word"
        if self.kind == "bare":
            return self._word(self.advance())
        if self.at_literal():
            return self.literal()
        if not self.at_iri() or (self._is_markup and re.fullmatch(r"</?\w+>", self.text)):
            raise self.expected("a term: an atom is a subject, a predicate and an object")
        return self.iri()

    def iri(self) -> Term:
        prefix = self.text.partition(":")[0] if self.kind == "name" else None
        term = super().iri()
        if prefix is not None:
            self._namespace(prefix)
        return term

    def _word(self, word: str) -> Term:
        if word[0] == "@":
            return self._skolems(word[1:])
        if word[0].isupper():
            return Var(f"?{word}")
        return TYPE if word == "isa" else iri(self._namespace("") + word)

    def _namespace(self, prefix: str) -> str:
        if prefix not in self.used:
            self.used[prefix] = str(self.prefixes()[prefix])
        return self.used[prefix]


def _blanked(found: re.Match[str]) -> str:
    """With the lines and columns of what follows as they were."""
    return found["kept"] or re.sub(r"[^\n]", " ", found[0])


def _warn_of_capitals(clause: Clause) -> None:
    for held in clause.consequent:
        if held.relation.predicate == TYPE and held.triple[2] in clause.universals:
            name = held.triple[2][1:]
            if len(name) > 2:
                message = (
                    f"{clause.origin}: {name} has a capital, so it is a variable and stands for "
                    f"every class; if it is a name, write :{name}"
                )
                warnings.warn(message, RdfrrWarning, stacklevel=1)
