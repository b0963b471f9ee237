"""The solutions of a pattern, as a conjunction.

A variable that is unbound holds `NULL`, so UNION and OPTIONAL each add one helper relation,
and the rules do not multiply.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from rdfrr_store.logic.rules import Atom
from rdfrr_store.logic.terms import NULL, Term, Var, literal
from rdfrr_store.rules.builder import Item, RuleBuilder, Use, variables_in
from rdfrr_store.rules.builtins import internal


@dataclass
class Solutions:
    """A conjunction, and the term in it that holds the value of each SPARQL variable."""

    items: list[Item] = field(default_factory=list)
    values: dict[Var, Term] = field(default_factory=dict)
    nullable: set[Term] = field(default_factory=set)
    tags: list[Term] = field(default_factory=list)
    """What tells equal solutions apart, for the aggregates that count them."""
    outer: frozenset[Term] = frozenset()
    """The terms that get their values outside, as in a pattern under EXISTS."""

    def as_scope(self, variables: Iterable[Var]) -> "Solutions":
        """For a pattern that is tested with the values of these variables."""
        values = {v: self.values[v] for v in sorted(variables) if v in self.values}
        return Solutions([], values, set(self.nullable), [], frozenset(values.values()))

    def copy(self) -> "Solutions":
        return Solutions([*self.items], {**self.values}, {*self.nullable}, [*self.tags], self.outer)


class Conjunctions:
    """Joins and unions of solutions."""

    def __init__(self, builder: RuleBuilder, base: str | None) -> None:
        self._builder = builder
        self._prologue = f"BASE <{base}> " if base else ""
        self._used: set[Term] = set()
        self._counting = False

    def _join_atom(
        self, found: Solutions, terms: Sequence[Term], make: Callable[..., list[Item]]
    ) -> None:
        values: dict[Var, Term] = {}
        for term in terms:
            if isinstance(term, Var) and term not in values:
                known = found.values.get(term, NULL)
                values[term] = (
                    self._new(term) if known == NULL or known in found.nullable else known
                )
        items = make(*(values[term] if isinstance(term, Var) else term for term in terms))
        self._join(found, Solutions(items, values))

    def _join(self, found: Solutions, other: Solutions) -> None:
        found.items += other.items
        found.nullable |= other.nullable
        found.tags += other.tags
        for variable, term in other.values.items():
            known = found.values.get(variable, NULL)
            if NULL in (known, term) or known == term:
                found.values[variable] = term if known == NULL else known
            elif found.nullable.isdisjoint((known, term)):
                found.items.append(Use(internal.IDENTICAL, (known, term)))
            else:
                merged = found.values[variable] = self._new(variable)
                found.items.append(Use(internal.COMPATIBLE, (known, term, merged)))
                found.tags += known, term
                if found.nullable.issuperset((known, term)):
                    found.nullable.add(merged)

    def _either(self, kind: str, branches: Sequence[Solutions]) -> Solutions:
        """One relation for the solutions of all the branches."""
        names = list({variable: None for branch in branches for variable in branch.values})
        width = max(len(branch.tags) for branch in branches) + 1 if self._counting else 0
        result = Solutions([], {name: self._new(name) for name in names}, outer=branches[0].outer)
        for name in names:
            term, *others = {branch.values.get(name, NULL) for branch in branches}
            if not others and isinstance(term, Var) and term in result.outer:
                result.values[name] = term
        used = variables_in(item for branch in branches for item in branch.items)
        used += tuple(t for each in branches for t in each.values.values() if isinstance(t, Var))
        passed = sorted(result.outer.intersection(used).difference(result.values.values()))
        result.tags = [self._builder.variable() for _ in range(width)]
        helper = self._builder.helper(kind, (*result.values.values(), *result.tags, *passed))
        for number, branch in enumerate(branches):
            terms = [branch.values.get(name, NULL) for name in names]
            tags = [literal(str(number)), *branch.tags, *[NULL] * width][:width]
            self._builder.define(Atom(helper.relation, (*terms, *tags, *passed)), branch.items)
            for mine, term in zip(helper.args, terms, strict=False):
                if term == NULL or term in branch.nullable:
                    result.nullable.add(mine)
        result.items.append(helper)
        return result

    def _data(self, names: Sequence[Var], rows: Sequence[Sequence[Term | None]]) -> Solutions:
        branches = [
            Solutions([], {n: term or NULL for n, term in zip(names, row, strict=True)})
            for row in rows
        ]
        return (
            self._either("values", branches)
            if branches
            else Solutions([self._builder.helper("none", ())])
        )

    def _new(self, name: Var) -> Var:
        """A variable of the rule, under its own name where that is still free."""
        variable = self._builder.variable() if name in self._used or name.is_anonymous else name
        self._used.add(variable)
        return variable
