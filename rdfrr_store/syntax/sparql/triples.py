"""The grammar of terms, triple patterns and paths."""

from collections.abc import Mapping
from itertools import count
from typing import cast

from rdfrr_store.logic.terms import Term, Triple, Var, blank, is_typed
from rdfrr_store.logic.vocabulary import OWL, RDF, TYPE
from rdfrr_store.syntax.sparql.algebra import Apply, Mentions, Pattern
from rdfrr_store.syntax.sparql.paths import Path, lower
from rdfrr_store.syntax.tokens import Tokens, resolve_code_points

_SYMBOLS = r"\^\^|&&|\|\||[<>!]=|[{}()\[\].,;=!^*/|+?<>-]"

Parts = list[Triple | Pattern]


class TriplesParser(Tokens):
    def __init__(
        self, text: str, source: str, prefixes: Mapping[str, str], base: str | None
    ) -> None:
        text = resolve_code_points(text.removeprefix("\ufeff"))
        super().__init__(text, source, _SYMBOLS, prefixes, base)
        self.variables_seen: list[Var] = []
        self.functions: set[Term] = set()
        self.patterns: set[Apply] = set()
        self.services: set[Term] = set()
        self.volatile: set[str] = set()
        self.label_scope: object = None
        """The basic graph pattern being read. A blank node label may be used in only one."""
        self._label_scopes: dict[str, object] = {}
        self._at_w3c: set[Term] = set()
        self._typed: set[Term] = set()
        self._numbers = count(1)
        self._in_template = False

    def mentions(self) -> Mentions:
        names = (self.functions, self.services, self._at_w3c, self.volatile)
        functions, services, at_w3c, volatile = map(frozenset, names)
        vocabulary = frozenset([term for term in at_w3c if term in RDF or term in OWL])
        patterns, typed = frozenset(self.patterns), frozenset(self._typed)
        return Mentions(functions, services, vocabulary, volatile, patterns, typed, at_w3c)

    def prologue(self) -> None:
        while self.at("PREFIX", "BASE"):
            (self.declare_prefix if self.advance().upper() == "PREFIX" else self.declare_base)()

    def forget_labels(self) -> None:
        """Let the labels of earlier patterns be used again, but not those of earlier DATA."""
        kept = self._label_scopes.items()
        self._label_scopes = {label: scope for label, scope in kept if label.startswith("DATA")}

    def fresh(self) -> Var:
        return Var(f"?_:{next(self._numbers)}")

    def variable(self) -> Var:
        if self.kind != "variable":
            raise self.expected("a variable")
        self.variables_seen.append(Var(f"?{self.advance()[1:]}"))
        return self.variables_seen[-1]

    def iri(self) -> Term:
        term = super().iri()
        if "w3" in term or term.startswith(("<rdf:", "<rdfs:", "<owl:", "<xsd:", "<skos:", "<sh:")):
            self._at_w3c.add(term)
        return term

    def literal(self) -> Term:
        term = super().literal()
        if is_typed(term):
            self._typed.add(term)
        return term

    def variable_or_iri(self) -> Term:
        return self.variable() if self.kind == "variable" else self.iri()

    def at_triples(self) -> bool:
        return (
            self.kind in ("variable", "iri", "name", "blank")
            or self.at("(", "[")
            or self.at_literal()
        )

    def template_triples(self) -> list[Triple]:
        """Triples up to the next brace or keyword: no paths, and blank nodes stay blank nodes."""
        parts: Parts = []
        self._in_template = True
        while self.at_triples():
            self.triples(parts)
            if not self.accept("."):
                break
        self._in_template = False
        return cast(list[Triple], parts)

    def triples(self, parts: Parts) -> None:
        """One subject and its properties."""
        before = len(parts)
        subject = self._node(parts)
        if len(parts) == before or self._at_verb():
            self._properties(subject, parts)

    def _at_verb(self) -> bool:
        return self.kind in ("variable", "iri", "name") or self.text in ("a", "^", "!", "(")

    def _properties(self, subject: Term, parts: Parts) -> None:
        while True:
            if self.kind == "variable":
                verb: Path | Term = self.variable()
            else:
                verb = self._predicate() if self._in_template else self._path()
            while True:
                inner: Parts = []
                parts += lower(subject, verb, self._node(inner), self.fresh)
                parts += inner
                if not self.accept(","):
                    break
            if not self.at(";"):
                return
            while self.accept(";"):
                pass
            if not self._at_verb():
                return

    def _node(self, parts: Parts) -> Term:
        if self.kind in ("variable", "iri", "name"):
            return self.variable_or_iri()
        if self.kind == "blank":
            scope, label = self.label_scope, f"{'DATA' if self._in_template else ''}{self.text}"
            if scope is not None and self._label_scopes.setdefault(label, scope) is not scope:
                raise self.error(f"the blank node {self.text} is used in two separate patterns")
            return self._blank(f"b{self.advance()[2:]}")
        if self.at_literal():
            return self.literal()
        if not self.at("[", "("):
            raise self.expected("a term or a variable")
        with self.nested():
            return self._described(parts) if self.advance() == "[" else self._collection(parts)

    def _blank(self, label: str | None = None) -> Term:
        label = label or str(next(self._numbers))
        return blank(label) if self._in_template else Var(f"?_:{label}")

    def _described(self, parts: Parts) -> Term:
        node = self._blank()
        if not self.at("]"):
            self._properties(node, parts)
        self.expect("]")
        return node

    def _collection(self, parts: Parts) -> Term:
        members = []
        while not self.accept(")"):
            members.append(self._node(parts))
        cells = [*(self._blank() for _ in members), RDF.nil]
        for cell, member, rest in zip(cells, members, cells[1:], strict=False):
            parts += (cell, RDF.first, member), (cell, RDF.rest, rest)
        return cells[0]

    def _predicate(self) -> Term:
        if self.text == "a":
            self.advance()
            return TYPE
        if not self.at_iri():
            raise self.expected("a predicate")
        return self.iri()

    def _path(self) -> Path | Term:
        choices = []
        while True:
            steps = [self._path_element()]
            while self.accept("/"):
                steps.append(self._path_element())
            choices.append(_combined("/", steps))
            if not self.accept("|"):
                return _combined("|", choices)

    def _path_element(self) -> Path | Term:
        backwards = self.accept("^")
        if self.accept("!"):
            path = self._negated_set()
        elif self.accept("("):
            with self.nested():
                path = self._path()
            self.expect(")")
        else:
            path = self._predicate()
        if self.at("*", "+", "?"):
            path = Path(self.advance(), (path,))
        return Path("^", (path,)) if backwards else path

    def _negated_set(self) -> Path | Term:
        excluded: dict[bool, list[Term]] = {}
        bracketed = self.accept("(")
        while not (bracketed and not excluded and self.at(")")):
            excluded.setdefault(self.accept("^"), []).append(self._predicate())
            if not (bracketed and self.accept("|")):
                break
        if bracketed:
            self.expect(")")
        sets = {back: Path("!", tuple(iris)) for back, iris in (excluded or {False: []}).items()}
        return _combined("|", [Path("^", (path,)) if back else path for back, path in sets.items()])


def _combined(operator: str, parts: list[Path | Term]) -> Path | Term:
    return parts[0] if len(parts) == 1 else Path(operator, tuple(parts))
