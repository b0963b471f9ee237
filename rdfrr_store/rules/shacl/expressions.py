"""Node expressions, as patterns that bind a variable to each of their nodes."""

from rdfrr_store.errors import ParseError
from rdfrr_store.logic.terms import Term, Var, is_blank
from rdfrr_store.logic.vocabulary import SH, TRUE
from rdfrr_store.rules.shacl.algebra import (
    THIS,
    Names,
    among,
    apply,
    exists,
    fails,
    none,
    renamed,
    union,
)
from rdfrr_store.rules.shacl.constraints import Constraints
from rdfrr_store.rules.shacl.graph import Refusal, ShapesGraph
from rdfrr_store.rules.shacl.queries import check_function, is_function, parameters_of, query_of
from rdfrr_store.syntax.sparql.algebra import (
    Aggregate,
    Bind,
    Element,
    Expression,
    Group,
    LeftJoin,
    Select,
)
from rdfrr_store.syntax.sparql.query import QueryParser

Elements = tuple[Element, ...]

# Each kind, with the properties that may go with it.
_KINDS = {
    SH[kind]: {SH[each] for each in (kind, *others)}
    for kind, *others in map(
        str.split,
        (
            *("path nodes", "filterShape nodes", "minus nodes", "union", "intersection"),
            *("if then else", "exists", "distinct", "count", "min", "max"),
            *("select prefixes", "ask prefixes"),
        ),
    )
}
_SPARQL = ("<http://datashapes.org/sparql#", "<http://www.w3.org/ns/sparql#")
_OPERATORS = {
    "add": "+",
    "subtract": "-",
    "multiply": "*",
    "divide": "/",
    "and": "&&",
    "or": "||",
    "eq": "=",
    "ne": "!=",
    "lt": "<",
    "gt": ">",
    "le": "<=",
    "ge": ">=",
}


class NodeExpressions:
    def __init__(self, shapes: ShapesGraph, names: Names) -> None:
        self._shapes, self._names = shapes, names
        self._constraints = Constraints(shapes, names)

    def term(self, node: Term) -> tuple[Term, Elements]:
        """A constant or a variable, and what binds it."""
        if not is_blank(node):
            return THIS if node == SH.this else node, ()
        result = self._names.new()
        return result, (self.binding(node, result),)

    def binding(self, node: Term, result: Var) -> Group:
        if not is_blank(node):
            return Group((Bind(result, self.term(node)[0]),))
        shapes = self._shapes
        kind = next((each for each in _KINDS if each in shapes.properties(node)), None)
        shapes.check_understood(node, _KINDS[kind] if kind else (), "this node expression")
        with shapes.inside(node, "node expression"):
            group = self._of_kind(node, kind, result) if kind else self._call(node, result)
        return group if result in group.variables else Group((among(result, ()),))

    def _of_kind(self, node: Term, kind: Term, result: Var) -> Group:
        shapes, names = self._shapes, self._names
        given, inner = shapes.one(node, kind), names.new()
        nodes = shapes.optional(node, SH.nodes) or SH.this
        match name := SH.local_name(kind):
            case "path":
                start, before = self.term(nodes)
                return Group((*before, *names.along(start, shapes.path(given), result)))
            case "filterShape":
                tests = self._constraints.of(given, result)
                return Group((self.binding(nodes, result),), tuple(tests))
            case "minus":
                absent = none([self.binding(given, inner)], apply("SAMETERM", inner, result))
                return Group((self.binding(nodes, result),), (absent,))
            case "union" | "intersection":
                members = [self.binding(each, result) for each in shapes.members(given, kind)]
                return Group(tuple(members) if members and name != "union" else (union(members),))
            case "distinct":
                return self.binding(given, result)
            case "exists":
                return Group((Bind(result, exists([self.binding(given, inner)])),))
            case "if":
                holds = exists([self.binding(given, inner), among(inner, [TRUE])])
                cases = ((SH.then, holds), (SH["else"], fails(holds)))
                branches = (
                    Group((self.binding(value, result),), (test,))
                    for branch, test in cases
                    if (value := shapes.optional(node, branch))
                )
                return Group((union(branches),))
            case "select" | "ask":
                return self._query(node, kind, result)
        total = names.new()
        folded = Select(
            self.binding(given, inner),
            keys=(),
            aggregates=((total, Aggregate(name.upper(), inner, distinct=True)),),
            computed=(Bind(result, total),),
            variables=(result,),
        )
        return _bound(result, folded)

    def _query(self, node: Term, kind: Term, result: Var) -> Group:
        query = query_of(self._shapes, node, kind).select
        if kind == SH.ask:
            asked = self._names.with_arguments(query, {THIS: THIS}, {})
            return Group((Bind(result, exists(asked.elements)),))
        if len(query.variables) != 1 or THIS in query.variables:
            raise Refusal("the sh:select of a node expression has to select one variable")
        results = {query.variables[0]: result}
        return _bound(result, self._names.with_arguments(query, {THIS: THIS}, results))

    def _call(self, node: Term, result: Var) -> Group:
        """It is called for each choice of arguments. An optional one may have no node."""
        shapes = self._shapes
        stated = shapes.properties(node).items()
        calls = [(name, each) for name, values in stated for each in values if shapes.is_list(each)]
        if len(calls) != 1:
            raise Refusal("a blank node is no node expression: it needs one function with its list")
        ((function, cell),) = calls
        parameters = parameters_of(shapes, function)
        args: list[Term] = []
        elements: list[Element] = []
        for number, member in enumerate(shapes.members(cell, function)):
            term, binding = self.term(member)
            is_optional = number < len(parameters) and parameters[number].is_optional
            args.append(term)
            elements += [LeftJoin(Group(binding))] if is_optional and binding else binding
        return _bound(result, *elements, Bind(result, self._applied(function, args)))

    def _applied(self, function: Term, args: list[Term]) -> Expression:
        shapes = self._shapes
        if is_function(shapes, function) or not function.startswith(_SPARQL):
            check_function(shapes, function)
            return apply(function, *args)
        name, names = function[:-1].partition("#")[2], [f"?{n}" for n in range(len(args))]
        text = f"{'!' if name == 'not' else name}({', '.join(names)})"
        if name in _OPERATORS and len(args) == 2:
            text = f" {_OPERATORS[name]} ".join(names)
        try:
            parser = QueryParser(text, "", {}, None)
            expression = parser.expression()
        except ParseError:
            raise Refusal(
                f"unknown function {shapes.name(function)} of {len(args)} argument(s)"
            ) from None
        return renamed(expression, dict(zip(names, args, strict=True)).__getitem__)


def _bound(result: Var, *elements: Element) -> Group:
    return Group(elements, (apply("BOUND", result),))
