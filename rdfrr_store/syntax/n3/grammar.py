"""N3 text to statements.

rdflib's parser is not used: it knows neither `PREFIX` nor single quotes in N3, respells numbers,
and miscounts lines. Oxigraph's refuses variables.
"""

from dataclasses import dataclass, field
from hashlib import sha256
from itertools import count

from rdfrr_store.logic.terms import Term, Var, blank
from rdfrr_store.logic.vocabulary import LOG, OWL, TYPE, Namespace
from rdfrr_store.syntax.tokens import Tokens

EYE = Namespace("http://eulersharp.sourceforge.net/2003/03swap/log-rules#")

FORWARDS = (LOG.implies, LOG.query, LOG.answer, LOG.impliesAnswer)
_OF_OTHER_LOGICS = (LOG.becomes, LOG.onNegativeSurface, EYE.becomes, EYE.transaction)
ARROWS = (*FORWARDS, LOG.isImpliedBy, LOG.impliedBy)
RULE_PREDICATES = (*ARROWS, *_OF_OTHER_LOGICS)
"""What makes a statement about formulas a rule, be it one that is refused."""

_SYMBOLS = r"=>|<=|<-|\^\^|[{}()\[\].,;=!^]"
_VERBS = {"a": TYPE, "@a": TYPE, "=": OWL.sameAs, "=>": LOG.implies, "<=": LOG.isImpliedBy}


@dataclass(eq=False)
class Formula:
    """Statements in braces, or a whole document. A list is a tuple of nodes.

    A blank node is a constant at the top of a document, and an anonymous variable in braces.
    """

    statements: list["Statement"] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)


Node = Term | Formula | tuple["Node", ...]
Statement = tuple[Node, Node, Node]


class N3Parser(Tokens):
    def __init__(self, text: str, source: str, base: str | None) -> None:
        super().__init__(text, source, _SYMBOLS, {"": f"{base}#"} if base else {}, base)
        self._formula = self._document = Formula()
        self._labels: dict[str, Term] = {}
        self._quantified: dict[Term, Term] = {}
        self._numbers = count(1)
        # The same text gives the same blank nodes, so a stored rule set reads the same each time.
        self._mark = sha256(f"{source}\n{text}".encode(errors="replace")).hexdigest()[:16]
        self._line, self._counted = 1, 0

    def parse(self) -> Formula:
        while self.kind != "end":
            if self._statement():
                self.expect(".")
        return self._document

    def new_blank(self) -> Term:
        number = next(self._numbers)
        at_top = self._formula is self._document
        return blank(f"n{self._mark}b{number}") if at_top else Var(f"?_:b{number}")

    def _statement(self) -> bool:
        """Read one, and say whether a full stop has to follow."""
        self._line += self.document.count("\n", self._counted, self.start)
        self._counted, line, keyword = self.start, self._line, self.text
        if self.at("PREFIX", "@prefix"):
            self.advance()
            self.declare_prefix()
        elif self.at("BASE", "@base"):
            self.advance()
            self.declare_base()
        elif self.at("@forAll", "@forSome"):
            self._quantify(self.advance() == "@forAll")
        else:
            statements = self._formula.statements
            self._properties(self._path())
            self._formula.lines += [line] * (len(statements) - len(self._formula.lines))
            return True
        return keyword.startswith("@")

    def _quantify(self, universally: bool) -> None:
        while self.at_iri():
            name = self.iri()
            readable = name[1:-1].replace("#", "/").rpartition("/")[2]
            variable = Var(f"?{readable}_{next(self._numbers)}")
            self._quantified[name] = variable if universally else self.new_blank()
            if not self.accept(","):
                return

    def _properties(self, subject: Node) -> None:
        while not (self.at(".", "}", "]") or self.kind == "end"):
            predicate, backwards = self._verb()
            while True:
                other = self._path()
                triple = (other, predicate, subject) if backwards else (subject, predicate, other)
                self._formula.statements.append(triple)
                if not self.accept(","):
                    break
            if not self.at(";"):
                return
            while self.accept(";"):
                pass

    def _verb(self) -> tuple[Node, bool]:
        if self.text in _VERBS:
            return _VERBS[self.advance()], False
        if self.accept("<-"):
            return self._path(), True
        if self.text in ("is", "@is"):
            self.advance()
            predicate = self._path()
            if not self.accept("@of"):
                self.expect("OF")
            return predicate, True
        if self.text in ("has", "@has"):
            self.advance()
        return self._path(), False

    def _path(self) -> Node:
        node = self._item()
        while self.at("!", "^"):
            forwards, predicate, end = self.advance() == "!", self._item(), self.new_blank()
            self._formula.statements.append(
                (node, predicate, end) if forwards else (end, predicate, node)
            )
            node = end
        return node

    def _item(self) -> Node:
        if self.at_iri():
            name = self.iri()
            return self._quantified.get(name, name)
        if self.kind == "variable":
            return Var(f"?{self.advance()[1:]}")
        if self.kind == "blank":
            label = self.advance()
            return self._labels.get(label) or self._labels.setdefault(label, self.new_blank())
        if self.at_literal():
            return self.literal()
        brackets = {"[": self._described, "(": self._list, "{": self._braces}
        if self.text not in brackets:
            raise self.expected("a term")
        with self.nested():
            return brackets[self.advance()]()

    def _described(self) -> Node:
        node = self.iri() if self.accept("ID") else self.new_blank()
        self._properties(node)
        self.expect("]")
        return node

    def _list(self) -> Node:
        members = []
        while not self.accept(")"):
            members.append(self._path())
        return tuple(members)

    def _braces(self) -> Node:
        outside = self._formula, self._labels, self._quantified
        formula = Formula()
        self._formula, self._labels, self._quantified = formula, {}, dict(self._quantified)
        while not self.accept("}"):
            if self._statement() and not self.at("}"):
                self.expect(".")
        self._formula, self._labels, self._quantified = outside
        return formula
