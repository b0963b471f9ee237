"""N3 statements to rules. A plain statement is a rule without a body."""

from contextlib import suppress

from rdfrr_store.errors import ParseError
from rdfrr_store.logic.lists import CELL_PREDICATES
from rdfrr_store.logic.rules import FALSUM, Atom, Rule, Summary, atom
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import FALSE, LIST, LOG, RDF, TRUE
from rdfrr_store.rules import private_iris
from rdfrr_store.rules.builder import RuleBuilder, Use, variables_in
from rdfrr_store.rules.builtins import registry
from rdfrr_store.rules.n3 import refusals
from rdfrr_store.rules.n3.conditions import Conditions, is_builtin
from rdfrr_store.rules.n3.statements import canonical, text_of, variables_of
from rdfrr_store.rules.parsed import Read
from rdfrr_store.storage.rule_set import RuleSet
from rdfrr_store.syntax.n3.grammar import ARROWS, FORWARDS, Formula, N3Parser, Node, Statement


def read(rule_set: RuleSet) -> Read:
    parser = N3Parser(rule_set.text, rule_set.source, rule_set.base)
    document = parser.parse()
    placed = zip(document.statements, document.lines, strict=True)
    parts = [translate(each, rule_set.source, line) for each, line in placed]
    rules = [rule for part in parts for rule in part.rules]
    return Read(rules, parser.declared, ignored=[each for part in parts for each in part.ignored])


def translate(statement: Statement, source: str, line: int | None = None) -> Read:
    match statement:
        case (str(s), str(p), str(o)) if Var not in map(type, statement):
            if not (registry.is_reserved(p) or any(map(private_iris.is_private, (s, p, o)))):
                # Most statements: worth a short cut.
                return Read([Rule(atom(s, p, o), (), f"{source}:{line}", has_list_values=True)], {})
    text = text_of(statement)
    place = source if line else f"{source}, {text[:200]}"
    translation = _Translation(builder := RuleBuilder(place, line, text, has_list_values=True))
    translation.conclude([statement], [], backwards=False)
    return Read(builder.rules, {}, ignored=translation.conditions.ignored)


def translate_either_way(statement: Statement, source: str) -> Read:
    """For a rule in a graph. rdflib's parser turns `<=` into `=>`, which may need turning back."""
    condition, arrow, conclusion = statement
    if arrow == LOG.implies and isinstance(conclusion, Formula):
        conditions = condition.statements if isinstance(condition, Formula) else []
        with suppress(ParseError):
            if not any(_is_walked(each, conditions) for each in conclusion.statements):
                return translate(statement, source)
        with suppress(ParseError):
            return translate((conclusion, LOG.isImpliedBy, condition), source)
    return translate(statement, source)


class _Translation:
    def __init__(self, builder: RuleBuilder) -> None:
        self._builder = builder
        self.conditions = Conditions(builder)

    def conclude(
        self, conclusions: list[Statement], conditions: list[Statement], backwards: bool
    ) -> None:
        """A rule that is concluded holds under both conditions, its own and the outer one."""
        plain = []
        for left, predicate, right in conclusions:
            if predicate not in ARROWS:
                plain.append((left, predicate, right))
                continue
            condition, conclusion = (left, right) if predicate in FORWARDS else (right, left)
            both = conditions + self._side(condition)
            if conclusion == FALSE:
                self._builder.conclude([FALSUM], self.conditions.items(both))
            else:
                self.conclude(self._side(conclusion), both, predicate not in FORWARDS)
        if concluded := list(filter(self._can_be_concluded, plain)):
            self._rule(concluded, conditions, backwards)

    def _side(self, side: Node) -> list[Statement]:
        if isinstance(side, Formula):
            return side.statements
        if side != TRUE:
            raise self._builder.error("a side of a rule has to be a formula, { ... }")
        return []

    def _can_be_concluded(self, statement: Statement) -> bool:
        """One that has no effect is still a triple, unless it has a formula."""
        predicate = statement[1]
        reason = refusals.why_not_concluded(predicate) if isinstance(predicate, str) else None
        self.conditions.ignored += [self._builder.error(reason)] if reason else []
        return not reason or Formula not in map(type, statement)

    def _rule(
        self, conclusions: list[Statement], conditions: list[Statement], backwards: bool
    ) -> None:
        builder, own = self._builder, variables_of(*conclusions)
        body = self.conditions.items(conditions, own if backwards else ())
        has_lists = any(isinstance(item, Use) and item.operation.makes_lists for item in body)
        has_lists |= any(isinstance(item, Summary) for item in body) or _has_inner_list(conditions)
        bound = variables_in(body)
        nodes = [each for each in own if each.is_anonymous and each not in bound]
        inputs = variables_of(*(s for s, _, _ in conclusions if backwards and isinstance(s, tuple)))
        if not set(nodes).isdisjoint(inputs):
            raise builder.error("[] in a backward rule's list matches nothing: write a variable")
        match = sorted(each for each in bound if not each.is_anonymous)
        body += builder.skolem(nodes, match, canonical(conclusions, conditions))
        lists: list[Term] = [each for each in own if has_lists and each in bound]

        def term(node: Node) -> Term:
            if isinstance(node, Formula):
                raise builder.error("a quoted formula in a conclusion or a fact is not supported")
            if isinstance(node, str):
                return private_iris.from_written(node)
            lists.append(builder.constant_or_list([term(each) for each in node], body))
            return lists[-1]

        heads = [
            self._private_atom(s, p) or atom(term(s), term(p), term(o)) for s, p, o in conclusions
        ]
        is_procedure = backwards and any(_takes_terms(each, conditions) for each in conclusions)
        builder.conclude(heads, body, backwards, given=own if is_procedure else ())
        builder.conclude_lists(lists, body)

    def _private_atom(self, subject: Node, predicate: Node) -> Atom | None:
        if isinstance(predicate, str) and private_iris.is_predicate(predicate):
            args = self.conditions.arguments(subject, [])
            return private_iris.head(predicate, args, self._builder)
        return None


def _takes_terms(head: Statement, conditions: list[Statement]) -> bool:
    """Whether a backward rule is about the terms it is asked with, and not about the graph's."""
    if not conditions or head[0] == head[2] or RDF.nil in head:
        return True
    predicates = (p for _, p, _ in conditions if isinstance(p, str))
    has_list = tuple in map(type, head) or any(p in LIST for p in predicates)
    return has_list or _is_walked(head, conditions)


def _is_walked(head: Statement, conditions: list[Statement]) -> bool:
    return any(p in CELL_PREDICATES and s in head for s, p, _ in conditions)


def _has_inner_list(statements: list[Statement]) -> bool:
    """Whether a builtin could bind a variable to a list that the rule spells out."""
    return any(
        isinstance(node, tuple) and (predicate == LOG.equalTo or tuple in map(type, node))
        for subject, predicate, object_ in statements
        for node in (subject, object_)
        if is_builtin(predicate)
    )
