"""One CONSTRUCT query: its template, its groups and its subqueries."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from rdfrr_store.logic.rules import Atom, Fold, Summary, atom
from rdfrr_store.logic.terms import NULL, Term, Triple, Var, is_blank
from rdfrr_store.rules.builder import Item, Use
from rdfrr_store.rules.builtins import internal, registry
from rdfrr_store.rules.folds import selecting
from rdfrr_store.rules.sparql.expressions import Expressions
from rdfrr_store.rules.sparql.solutions import Solutions
from rdfrr_store.syntax.sparql import algebra as sparql
from rdfrr_store.syntax.sparql.algebra import Group, Select
from rdfrr_store.syntax.sparql.unparse import select_text

_X, _Y, _Z = map(Var, ("?x", "?y", "?z"))


class Translation(Expressions):
    def rule(self, template: Sequence[Triple], query: Select) -> None:
        builder = self._builder
        named = {term: None for triple in template for term in triple if isinstance(term, Var)}
        visible = query.variables if query.keys is None else [key.variable for key in query.keys]
        for variable in named:
            if variable not in visible:
                raise builder.error(
                    f"unsafe rule: {variable} is in the conclusion but not in the condition"
                )
        found = self._select(replace(query, variables=tuple(visible)), self._start())
        labels = list({term: None for triple in template for term in triple if is_blank(term)})
        nodes = [builder.variable() for _ in labels]
        match = [found.values.get(variable, NULL) for variable in sorted(visible)]
        values: dict[Term, Term] = {name: found.values.get(name, NULL) for name in named}
        values.update(zip(labels, nodes, strict=True))
        skolems = builder.skolem(nodes, match, builder.identity)
        for triple in template:
            subject, predicate, object_ = terms = [values.get(term, term) for term in triple]
            bound = [Use(internal.IS_BOUND, (term,)) for term in terms if term in found.nullable]
            naming = [each for each in skolems if each.args[-1] in terms]
            if NULL not in terms:
                builder.conclude(
                    [atom(subject, predicate, object_)], [*found.items, *bound, *naming]
                )

    def _start(self) -> Solutions:
        """What is bound before the query is matched."""
        return Solutions()

    def _group(self, group: Group, scope: Solutions) -> Solutions:
        found = scope.copy()
        for is_join, run in groupby(group.elements, lambda each: isinstance(each, sparql.Pattern)):
            # A path of no steps needs to know whether an end is bound, so paths come last.
            for element in sorted(run, key=lambda e: is_join and isinstance(e, sparql.Closure)):
                found = self._extended(found, element, scope)
        self._filter(found, group.filters)
        return found

    def _extended(self, found: Solutions, element: sparql.Element, scope: Solutions) -> Solutions:
        match element:
            case sparql.Bgp(triples):
                for triple in triples:
                    self._join_atom(found, triple, self._triple)
            case sparql.InlineData(names, rows):
                self._join(found, self._data(names, rows))
            case sparql.Closure():
                return self._path(found, element)
            case Group():
                self._join(found, self._group(element, scope))
            case sparql.Union(branches):
                self._join(
                    found, self._either("union", [self._group(each, scope) for each in branches])
                )
            case Select():
                self._join(found, self._select(element, Solutions()))
            case sparql.Bind(variable, expression):
                value = self._value(found, expression)
                self._join(found, Solutions([], {variable: value}, found.nullable & {value}))
            case sparql.LeftJoin(group):
                left = self._either("left", [found]) if len(found.items) > 2 else found
                both, tested, alone = left.copy(), left.as_scope(left.values), left.copy()
                for side in (both, tested):
                    self._join(side, self._group(Group(group.elements), scope))
                    self._filter(side, group.filters)
                shared = (*left.values.values(), *scope.outer)
                alone.items.append(self._builder.negation(tested.items, shared))
                return self._either("optional", [both, alone])
            case sparql.Minus(group):
                tested, right = found.as_scope(group.variables), self._group(group, scope)
                pairs = [
                    (term, right.values[v])
                    for v, term in tested.values.items()
                    if v in right.values
                ]
                self._join(tested, right)
                if all(tested.nullable.intersection(pair) or NULL in pair for pair in pairs):
                    flat = tuple(term for pair in pairs for term in pair)
                    tested.items.append(Use(internal.SOME_PAIR_BOUND, flat))
                if pairs:
                    shared = (*found.values.values(), *scope.outer)
                    found.items.append(self._builder.negation(tested.items, shared))
            case sparql.InGraph():
                raise self._builder.error(
                    "GRAPH is not supported in a rule: it applies within each graph"
                )
            case sparql.Service():
                raise self._builder.error("SERVICE is refused in a rule: it reads the web")
        return found

    def _triple(self, subject: Term, predicate: Term, object_: Term) -> list[Item]:
        operation = registry.find(predicate) if registry.is_registered(predicate) else None
        return (
            self._builder.call(operation, (subject, object_))
            if operation
            else [atom(subject, predicate, object_)]
        )

    def _path(self, found: Solutions, path: sparql.Closure) -> Solutions:
        builder, x, y, z = self._builder, _X, _Y, _Z
        inner = self._group(path.step, Solutions())
        step = builder.helper("step", [inner.values[end] for end in path.ends])
        builder.define(step, inner.items)
        steps = builder.helper("path", (x, z))
        builder.define(steps, [Atom(step.relation, (x, z))])
        if path.transitive:
            builder.define(steps, [Atom(steps.relation, (x, y)), Atom(step.relation, (y, z))])
        ends = (path.subject, path.object)
        known = [found.values.get(end, NULL) if isinstance(end, Var) else end for end in ends]
        anchors = [term for term in known if term != NULL and term not in found.nullable]
        whole = builder.helper("path", (x, z)) if path.reflexive else steps
        if path.reflexive:
            builder.define(whole, [steps])
            for node, body in self._without_a_step(found, anchors):
                builder.define(Atom(whole.relation, (node, node)), body)
        self._join_atom(found, ends, lambda *terms: [Atom(whole.relation, terms)])
        return found

    def _without_a_step(
        self, found: Solutions, anchors: Sequence[Term]
    ) -> list[tuple[Term, list[Item]]]:
        """The nodes at which a path of no steps is needed, given its bound ends."""
        return [(_X, [])] if anchors else [(_X, [atom(_X, _Y, _Z)]), (_X, [atom(_Z, _Y, _X)])]

    def _select(self, query: Select, scope: Solutions) -> Solutions:
        is_folded = query.keys is not None or query.limit is not None or query.offset
        was_counting = self._counting
        self._counting = bool(is_folded) or (was_counting and not query.distinct)
        found = self._group(query.where, scope)
        if is_folded:
            found, query = (
                self._folded(found, query, was_counting),
                Select(Group(), data=query.data, variables=query.variables),
            )
        self._filter(found, query.having)
        if query.data:
            self._join(found, self._data(query.data.variables, query.data.rows))
        for bind in query.computed:
            found = self._extended(found, bind, scope)
        self._counting = was_counting
        hidden = [term for name, term in found.values.items() if name not in query.variables]
        found.values = {
            name: term for name, term in found.values.items() if name in query.variables
        }
        found.tags = [] if query.distinct else found.tags + hidden
        return self._either("distinct", [found]) if query.distinct and was_counting else found

    def _folded(self, found: Solutions, query: Select, must_count: bool) -> Solutions:
        """Grouping and slicing need all the rows, so they are left to SPARQL's own evaluation."""
        builder = self._builder
        shown = [name for name in found.values if not name.is_anonymous]
        hidden = [*found.tags, *(term for name, term in found.values.items() if name.is_anonymous)]
        rows = builder.helper("rows", [*(found.values[name] for name in shown), *hidden])
        builder.define(rows, found.items)
        columns = " ".join([*shown, *(f"?_0{number}" for number in range(len(hidden)))])
        self._check_repeatable(query)
        if query.data and query.limit is not None:
            raise builder.error(
                "VALUES after LIMIT is not supported in a rule: put it in the pattern"
            )
        projected = replace(query, variables=query.variables or (Var("?_0"),))
        if must_count and not query.distinct:
            keys = [key.variable for key in query.keys or () if not key.variable.is_anonymous]
            if query.keys is None or len(keys) < len(query.keys):
                raise builder.error(
                    "a rule cannot count the rows of a subquery with LIMIT or an unnamed key"
                )
            projected = replace(query, variables=tuple(dict.fromkeys((*query.variables, *keys))))
        fold = selecting(self._prologue + select_text(projected, f"VALUES ({columns}) {{}}", {}))
        return self._summarised(found, rows, fold, projected.variables)

    def _summarised(
        self, found: Solutions, rows: Atom, fold: Fold, results: Sequence[Var]
    ) -> Solutions:
        builder, values = self._builder, {name: self._new(name) for name in results}
        summary = builder.helper("summary", values.values())
        builder.define(summary, [Summary(rows.relation, summary.args, fold, builder.origin)])
        certain = {
            summary.args[outer]
            for inner, outer in fold.keys
            if rows.args[inner] not in {NULL, *found.nullable}
        }
        return Solutions([summary], dict(values), set(summary.args) - certain)
