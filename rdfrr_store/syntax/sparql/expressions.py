"""The grammar of expressions."""

from abc import ABC, abstractmethod

from rdfrr_store.logic.terms import NULL, Cased, Var
from rdfrr_store.syntax.sparql.algebra import (
    VOLATILE,
    Aggregate,
    Apply,
    Arithmetic,
    Exists,
    Expression,
    Group,
)
from rdfrr_store.syntax.sparql.triples import TriplesParser

_ANY = 1 << 30
_ARITIES = {
    name: arity
    for arity, names in {
        (0, 0): "RAND NOW UUID STRUUID",
        (0, 1): "BNODE",
        (0, _ANY): "CONCAT COALESCE",
        (1, 1): "STR LANG DATATYPE BOUND IRI URI ABS CEIL FLOOR ROUND STRLEN UCASE LCASE "
        "ENCODE_FOR_URI YEAR MONTH DAY HOURS MINUTES SECONDS TIMEZONE TZ MD5 SHA1 SHA256 SHA384 "
        "SHA512 ISIRI ISURI ISBLANK ISLITERAL ISNUMERIC",
        (2, 2): "LANGMATCHES CONTAINS STRSTARTS STRENDS STRBEFORE STRAFTER STRLANG STRDT SAMETERM",
        (2, 3): "SUBSTR REGEX",
        (3, 3): "IF",
        (3, 4): "REPLACE",
    }.items()
    for name in names.split()
}
_SYNONYMS = {"URI": "IRI", "ISURI": "ISIRI"}
_AGGREGATES = ("COUNT", "SUM", "MIN", "MAX", "AVG", "SAMPLE", "GROUP_CONCAT")
_PRECEDENCE = {"||": 1, "&&": 2, "+": 4, "-": 4, "*": 5, "/": 5} | dict.fromkeys(
    ("=", "!=", "<", ">", "<=", ">=", "IN", "NOT"), 3
)
_COMPARISON = 3


class ExpressionParser(TriplesParser, ABC):
    aggregates: dict[Aggregate, Var] | None = None
    """Those met so far, each replaced by a variable. None where no aggregate may stand."""

    @abstractmethod
    def group(self) -> Group: ...

    def bracketed(self) -> Expression:
        self.expect("(")
        expression = self.expression()
        self.expect(")")
        return expression

    def at_constraint(self) -> bool:
        is_call = self.kind == "word" and self.text.upper() in _ARITIES
        return is_call or self.at_iri() or self.at("(", "EXISTS", "NOT", *_AGGREGATES)

    def constraint(self) -> Expression:
        """An expression in brackets, or a call."""
        start, is_iri = self.start, self.at_iri()
        if not self.at_constraint():
            raise self.expected("'(' or a function call")
        expression = self._primary()
        if is_iri and not isinstance(expression, Apply):
            raise self.error("expected '(' or a function call", start)
        return expression

    def expression(self) -> Expression:
        with self.nested():
            return self._binary(self._unary(), 1)

    def _binary(self, left: Expression, weakest: int) -> Expression:
        has_compared = False
        while True:
            # In `?a -1` the sign is read as part of the number, so it is added.
            is_signed = self.kind in ("integer", "decimal", "double") and self.text[0] in "+-"
            operator = "+" if is_signed else self.text.upper()
            precedence = _PRECEDENCE.get(operator, 0)
            if precedence < weakest:
                return left
            if precedence == _COMPARISON and has_compared:
                raise self.error("a comparison cannot follow another without brackets")
            has_compared = precedence == _COMPARISON
            if not is_signed:
                self.advance()
            if operator == "IN":
                left = Apply("IN", (left, *self._arguments()))
            elif operator == "NOT":
                self.expect("IN")
                left = Apply("!", (Apply("IN", (left, *self._arguments())),))
            else:
                left = _applied(operator, left, self._binary(self._unary(), precedence + 1))

    def _unary(self) -> Expression:
        if self.at("!", "+", "-"):
            return Apply(self.advance(), (self._primary(),))
        return self._primary()

    def _primary(self) -> Expression:
        if self.kind == "variable":
            return self.variable()
        if self.at("("):
            return self.bracketed()
        if self.at_literal():
            return self.literal()
        if self.at_iri():
            name = self.iri()
            if not self.at("("):
                return name
            self.functions.add(name)
            return Apply(name, self._arguments())
        if self.at("EXISTS", "NOT"):
            return self._exists()
        if self.at(*_AGGREGATES):
            return self._aggregate()
        return self._builtin()

    def _arguments(self) -> tuple[Expression, ...]:
        self.expect("(")
        args = [] if self.at(")") else [self.expression()]
        while self.accept(","):
            args.append(self.expression())
        self.expect(")")
        return tuple(args)

    def _builtin(self) -> Expression:
        start, name = self.start, self.text.upper()
        if name not in _ARITIES:
            raise self.expected("an expression")
        self.advance()
        args, (fewest, most) = self._arguments(), _ARITIES[name]
        if not fewest <= len(args) <= most:
            wanted = fewest if fewest == most else f"{fewest} or {most}"
            raise self.error(f"{name} takes {wanted} argument(s), not {len(args)}", start)
        if name == "BOUND" and not isinstance(args[0], Var):
            raise self.error("BOUND takes a variable", start)
        if name in VOLATILE:
            self.volatile.add(name)
        if name in ("REGEX", "REPLACE"):
            constants = (arg if type(arg) in (str, Cased) else NULL for arg in args[1:])
            self.patterns.add(Apply(name, tuple(constants)))
        return Apply(_SYNONYMS.get(name, name), args)

    def _exists(self) -> Expression:
        negated = self.accept("NOT")
        self.expect("EXISTS")
        seen = len(self.variables_seen)
        exists = Exists(self.group(), frozenset(self.variables_seen[seen:]))
        return Apply("!", (exists,)) if negated else exists

    def _aggregate(self) -> Expression:
        found, self.aggregates = self.aggregates, None
        if found is None:
            raise self.error(
                "an aggregate can stand only in SELECT, HAVING and ORDER BY, not nested"
            )
        function = self.advance().upper()
        self.expect("(")
        distinct, separator = self.accept("DISTINCT"), " "
        argument = None if function == "COUNT" and self.accept("*") else self.expression()
        if function == "GROUP_CONCAT" and self.accept(";"):
            self.expect("SEPARATOR")
            self.expect("=")
            separator = self.string()
        self.expect(")")
        self.aggregates = found
        return found.setdefault(Aggregate(function, argument, distinct, separator), self.fresh())


def _applied(operator: str, left: Expression, right: Expression) -> Expression:
    """A run of operators becomes one node, however long it is."""
    if operator in ("+", "-", "*", "/"):
        first, steps = (left.first, left.steps) if isinstance(left, Arithmetic) else (left, ())
        return Arithmetic(first, (*steps, (operator, right)))
    if operator in ("&&", "||") and isinstance(left, Apply) and left.function == operator:
        return Apply(operator, (*left.args, right))
    return Apply(operator, (left, right))
