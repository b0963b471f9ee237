"""The grammar of groups and of SELECT, with the rules on the scope of variables."""

from collections.abc import Iterator
from dataclasses import replace

from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.syntax.sparql.algebra import (
    Apply,
    Arithmetic,
    Bind,
    Dataset,
    Element,
    Expression,
    Group,
    InGraph,
    InlineData,
    LeftJoin,
    Minus,
    Select,
    Service,
    Union,
)
from rdfrr_store.syntax.sparql.expressions import ExpressionParser
from rdfrr_store.syntax.sparql.paths import as_patterns
from rdfrr_store.syntax.sparql.triples import Parts

Projection = list[tuple[int, Var, Expression | None]]
"""Each projected variable, with its place in the text and what it is computed from."""


class PatternParser(ExpressionParser):
    def group(self) -> Group:
        outside = self.aggregates, self.label_scope
        self.aggregates, self.label_scope = None, object()
        self.expect("{")
        with self.nested():
            group = Group((self.select()[0],)) if self.at("SELECT") else self._group_body()
        self.expect("}")
        self.aggregates, self.label_scope = outside
        return group

    def select(self, with_dataset: bool = False) -> tuple[Select, Dataset | None]:
        self.expect("SELECT")
        distinct = self.accept("DISTINCT") or self.accept("REDUCED")
        self.aggregates, start = {}, self.start
        projection = None if self.accept("*") else self._projection()
        dataset = self.dataset("FROM") if with_dataset else None
        select = replace(self.modifiers(self.where()), distinct=distinct)
        if projection is not None:
            return self._projected(select, projection), dataset
        if select.keys is not None:
            raise self.error("SELECT * cannot be used with GROUP BY or aggregates", start)
        return select, dataset

    def where(self) -> Group:
        self.accept("WHERE")
        return self.group()

    def dataset(self, keyword: str) -> Dataset | None:
        graphs: dict[bool, list[Term]] = {False: [], True: []}
        while self.accept(keyword):
            graphs[self.accept("NAMED")].append(self.iri())
        return Dataset(tuple(graphs[False]), tuple(graphs[True])) if any(graphs.values()) else None

    def modifiers(self, where: Group) -> Select:
        """All that can follow WHERE. The result projects every variable."""
        aggregates, self.aggregates = self.aggregates or {}, None
        keys = tuple(self._group_keys()) if self.accept("GROUP") else None
        self.aggregates = aggregates
        having = [self.constraint()] if self.accept("HAVING") else []
        while having and self.at_constraint():
            having.append(self.constraint())
        order = tuple(self._order_keys()) if self.accept("ORDER") else ()
        self.aggregates = None
        bounds: dict[str, int] = {}
        while self.at("LIMIT", "OFFSET") and self.text.upper() not in bounds:
            keyword = self.advance().upper()
            if not self.text.isdigit():
                raise self.expected("a whole number")
            bounds[keyword] = int(self.advance().lstrip("0")[:19] or 0)
        data = self._inline_data() if self.accept("VALUES") else None
        visible = dict.fromkeys(where.variables + (data.variables if data else ()))
        return Select(
            where,
            keys=() if keys is None and aggregates else keys,
            aggregates=tuple((variable, each) for each, variable in aggregates.items()),
            having=tuple(having),
            data=data,
            order=order,
            variables=tuple([variable for variable in visible if not variable.is_anonymous]),
            offset=bounds.get("OFFSET", 0),
            limit=bounds.get("LIMIT"),
        )

    def _group_body(self) -> Group:
        elements: list[Element] = []
        filters: list[Expression] = []
        parts: Parts = []
        while not self.at("}"):
            if self.at_triples():
                self.triples(parts)
                if not self.accept(".") and self.at_triples():
                    raise self.expected("'.'")
                continue
            if self.accept("FILTER"):
                filters.append(self.constraint())
            else:
                elements += as_patterns(parts)
                elements.append(self._element(elements))
                parts, self.label_scope = [], object()
            self.accept(".")
        return Group((*elements, *as_patterns(parts)), tuple(filters))

    def _element(self, before: list[Element]) -> Element:
        if self.accept("OPTIONAL"):
            return LeftJoin(self.group())
        if self.accept("MINUS"):
            return Minus(self.group())
        if self.accept("GRAPH"):
            return InGraph(self.variable_or_iri(), self.group())
        if self.accept("VALUES"):
            return self._inline_data()
        if self.accept("SERVICE"):
            return self._service()
        if self.accept("BIND"):
            start, variable, expression = self._named_expression()
            if variable in Group(tuple(before)).variables:
                raise self.error(f"BIND cannot give {variable} a second value", start)
            return Bind(variable, expression)
        if not self.at("{"):
            raise self.expected("a triple pattern, a keyword such as OPTIONAL, or '}'")
        branches = [self.group()]
        while self.accept("UNION"):
            branches.append(self.group())
        return branches[0] if len(branches) == 1 else Union(tuple(branches))

    def _service(self) -> Service:
        """The pattern is sent as it was written, so its functions are the endpoint's business."""
        silent, endpoint = self.accept("SILENT"), self.variable_or_iri()
        functions, patterns, start = set(self.functions), set(self.patterns), self.start
        group = self.group()
        variables = tuple(v for v in group.variables if not v.is_anonymous)
        self.functions, self.patterns = functions, patterns
        self.services.add(endpoint)
        pattern = self.document[start : self.previous_end]
        prologue = [f"BASE <{self.base}>"] if self.base else []
        prologue += (
            f"PREFIX {p}: <{ns}>" for p, ns in self.prefixes().items() if f"{p}:" in pattern
        )
        return Service(endpoint, silent, "\n".join([*prologue, ""]), pattern, group, variables)

    def _inline_data(self) -> InlineData:
        start, bracketed = self.start, self.accept("(")
        variables = [] if bracketed else [self.variable()]
        while bracketed and not self.accept(")"):
            variables.append(self.variable())
        if len(set(variables)) < len(variables):
            raise self.error("VALUES names a variable twice", start)
        self.expect("{")
        rows = []
        while not self.accept("}"):
            if bracketed:
                self.expect("(")
            rows.append(tuple([self._data_value() for _ in variables]))
            if bracketed:
                self.expect(")")
        return InlineData(tuple(variables), tuple(rows))

    def _data_value(self) -> Term | None:
        if self.at_literal():
            return self.literal()
        if self.at_iri():
            return self.iri()
        if not self.accept("UNDEF"):
            raise self.expected("an IRI, a literal or UNDEF")
        return None

    def _named_expression(self) -> tuple[int, Var, Expression]:
        self.expect("(")
        expression = self.expression()
        self.expect("AS")
        start, variable = self.start, self.variable()
        self.expect(")")
        return start, variable, expression

    def _projection(self) -> Projection:
        projection: Projection = []
        while self.kind == "variable" or self.at("("):
            projection.append(
                self._named_expression() if self.at("(") else (self.start, self.variable(), None)
            )
        if not projection:
            raise self.expected("a variable, '(' or '*'")
        return projection

    def _projected(self, select: Select, projection: Projection) -> Select:
        known = {key.variable for key in select.keys or ()} | {v for v, _ in select.aggregates}
        known.update(select.variables if select.keys is None else ())
        known.update(select.data.variables if select.data else ())
        shown: dict[Var, None] = {}
        for start, variable, expression in projection:
            if expression is not None and (variable in known or variable in shown):
                raise self.error(f"SELECT cannot give {variable} a second value", start)
            for used in _variables_in(variable if expression is None else expression):
                if select.keys is not None and used not in known:
                    raise self.error(f"{used} is neither in GROUP BY nor in an aggregate", start)
            known.add(variable)
            shown[variable] = None
        computed = tuple(Bind(v, e) for _, v, e in projection if e is not None)
        return replace(select, computed=computed, variables=tuple(shown))

    def _group_keys(self) -> Iterator[Bind]:
        self.expect("BY")
        while True:
            variable = None
            if self.accept("("):
                expression = self.expression()
                variable = self.variable() if self.accept("AS") else None
                self.expect(")")
            else:
                expression = self.variable() if self.kind == "variable" else self.constraint()
            own = expression if isinstance(expression, Var) else None
            yield Bind(variable or own or self.fresh(), expression)
            if self.kind != "variable" and not self.at_constraint():
                return

    def _order_keys(self) -> Iterator[tuple[Expression, bool]]:
        self.expect("BY")
        while True:
            if self.at("ASC", "DESC"):
                descending = self.advance().upper() == "DESC"
                yield self.bracketed(), descending
            else:
                yield self.variable() if self.kind == "variable" else self.constraint(), False
            if not (self.kind == "variable" or self.at("ASC", "DESC") or self.at_constraint()):
                return


def _variables_in(expression: Expression) -> Iterator[Var]:
    if isinstance(expression, Var):
        yield expression
    elif isinstance(expression, Apply | Arithmetic):
        for argument in expression.args:
            yield from _variables_in(argument)
