"""N3 statements to rules. A plain statement is a rule without a body."""

import re
import warnings
from collections.abc import Iterable

from rdfrr_store.errors import RdfrrWarning
from rdfrr_store.logic.rules import FALSUM, Args, Atom, Rule, Summary, atom
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import FALSE, LOG, RDF, TRUE
from rdfrr_store.rules import private_iris
from rdfrr_store.rules.builder import Item, RuleBuilder, Use, variables_in
from rdfrr_store.rules.builtins import internal, registry
from rdfrr_store.rules.builtins.list_arguments import on_one_list
from rdfrr_store.rules.builtins.operation import Operation
from rdfrr_store.rules.folds import collecting
from rdfrr_store.rules.n3.builtins import lists as n3_list
from rdfrr_store.rules.parsed import Read
from rdfrr_store.storage.rule_set import RuleSet
from rdfrr_store.syntax.n3.grammar import ARROWS, Formula, N3Parser, Node, Statement

_READ_THE_OUTSIDE = re.compile(
    r"<http://www.w3.org/2000/10/swap/(os#|file#|log#(semantics|content|imports)|time#(localTime|gmTime))"
)
_ANONYMOUS = re.compile(r"\?_:\w+")
_SCOPED = (LOG.includes, LOG.notIncludes, LOG.collectAllIn)


def read(rule_set: RuleSet) -> Read:
    parser = N3Parser(rule_set.text, rule_set.source, rule_set.base)
    document = parser.parse()
    placed = zip(document.statements, document.lines, strict=True)
    rules = [rule for each, line in placed for rule in translate(each, rule_set.source, line)]
    return Read(rules, parser.declared)


def translate(statement: Statement, source: str, line: int | None = None) -> list[Rule]:
    match statement:
        case (str(s), str(p), str(o)) if Var not in map(type, statement) and p not in ARROWS:
            if not any(
                map(private_iris.is_private, (s, p, o))
            ):  # most statements: worth a short cut
                return [Rule(atom(s, p, o), (), f"{source}:{line}")]
    text = _text(statement)
    builder = RuleBuilder(source if line else f"{source}, {text[:200]}", line, text)
    _Translation(builder).conclude([statement], [], backwards=False)
    return builder.rules


class _Translation:
    def __init__(self, builder: RuleBuilder) -> None:
        self._builder = builder
        self._matched: set[Var] = set()

    def conclude(
        self, conclusions: list[Statement], conditions: list[Statement], backwards: bool
    ) -> None:
        """A rule that is concluded holds under both conditions, its own and the outer one."""
        plain = []
        for left, predicate, right in conclusions:
            if predicate not in ARROWS:
                plain.append((left, predicate, right))
                continue
            condition, conclusion = (left, right) if predicate == LOG.implies else (right, left)
            both = conditions + self._side(condition)
            if conclusion == FALSE:
                self._builder.conclude([FALSUM], self._body(both, set()))
            else:
                self.conclude(self._side(conclusion), both, predicate != LOG.implies)
        if plain:
            self._rule(plain, conditions, backwards)

    def _side(self, side: Node) -> list[Statement]:
        if isinstance(side, Formula):
            return side.statements
        if side != TRUE:
            raise self._builder.error("a side of a rule has to be a formula, { ... }")
        return []

    def _rule(
        self, conclusions: list[Statement], conditions: list[Statement], backwards: bool
    ) -> None:
        builder = self._builder
        body = self._body(conditions, set(_variables(conclusions)) if backwards else set())
        has_lists = any(isinstance(item, Use) and item.operation.makes_lists for item in body)
        has_lists |= any(isinstance(item, Summary) for item in body) or _has_inner_list(conditions)
        bound = variables_in(body)
        nodes = [
            each for each in _variables(conclusions) if each.is_anonymous and each not in bound
        ]
        match = sorted(each for each in bound if not each.is_anonymous)
        body += builder.skolem(nodes, match, _canonical(conclusions, conditions))
        lists: list[Term] = [
            each for each in _variables(conclusions) if has_lists and each in bound
        ]

        def term(node: Node) -> Term:
            if isinstance(node, Formula):
                raise builder.error("a quoted formula in a conclusion or a fact is not supported")
            if isinstance(node, str):
                return private_iris.from_written(node)
            if backwards and any(_variables([(node, TRUE, TRUE)])):
                raise builder.error(
                    "a list with variables in the head of a backward rule is not supported"
                )
            lists.append(builder.constant_or_list([term(each) for each in node], body))
            return lists[-1]

        heads = [self._private_atom(each) or _atom(map(term, each)) for each in conclusions]
        builder.conclude(heads, body, backwards)
        builder.conclude_lists(lists, body, backwards)

    def _body(self, statements: list[Statement], outside: set[Var]) -> list[Item]:
        """`outside` are the variables that something else binds."""
        items: list[Item] = []
        known = outside.union(_variables(each for each in statements if each[1] not in _SCOPED[1:]))
        for subject, predicate, _ in statements:
            if predicate == LOG.collectAllIn and isinstance(subject, tuple):
                known.update(_variables([(subject[2:], TRUE, TRUE)]))
        self._matched.update(_variables(each for each in statements if not _is_builtin(each[1])))
        for statement in statements:
            if statement[1] in _SCOPED:
                others = [each for each in statements if each[1] not in _SCOPED]
                self._scoped(statement, set(_variables(others)), known, items)
            else:
                self._condition(statement, items)
        return items

    def _scoped(
        self, statement: Statement, matched: set[Var], known: set[Var], items: list[Item]
    ) -> None:
        """The only scope is the graph itself. Any term that is bound to nothing stands for it."""
        builder, (subject, predicate, object_) = self._builder, statement
        scope, about = (object_, subject) if predicate == LOG.collectAllIn else (subject, object_)
        if isinstance(scope, Formula) or (isinstance(scope, Var) and scope in matched):
            raise builder.error(
                f"{predicate} on a quoted formula is not supported, only on the graph"
            )
        match about:
            case Formula(inner) if predicate == LOG.includes:
                items += self._body(inner, known)
            case Formula(inner) if predicate == LOG.notIncludes:
                items.append(builder.negation(self._body(inner, known), known))
            case (each, Formula(inner), result) if predicate == LOG.collectAllIn:
                body = self._body(inner, known)
                keys = [variable for variable in variables_in(body) if variable in known]
                others = [v for v in variables_in(body) if v not in known and not v.is_anonymous]
                rows = builder.helper("matches", (*keys, self._value(each, body), *others))
                builder.define(rows, body)
                fold = collecting(len(keys), len(rows.args))
                items.append(
                    Summary(
                        rows.relation, (*keys, self._value(result, items)), fold, builder.origin
                    )
                )
            case _:
                raise builder.error(f"{predicate} needs a formula, {{ ... }}, written in its place")

    def _condition(self, statement: Statement, items: list[Item]) -> None:
        builder, (subject, predicate, object_) = self._builder, statement
        if isinstance(predicate, str) and private_iris.is_predicate(predicate):
            args = self._arguments(subject, items)
            items.append(private_iris.condition(predicate, args, builder))
            return
        operation = registry.find(predicate) if isinstance(predicate, str) else None
        if isinstance(subject, tuple) and predicate in n3_list.ON_CELLS:
            operation = n3_list.ON_CELLS[str(predicate)]
        if operation:
            self._builtin(operation, subject, object_, items)
        elif isinstance(predicate, str) and _READ_THE_OUTSIDE.match(predicate):
            raise builder.error(
                f"the builtin {predicate} is refused: it reads the web, a file or the environment"
            )
        elif predicate in ARROWS:
            raise builder.error("a rule in the condition of a rule is not supported")
        elif isinstance(predicate, str) and registry.is_reserved(predicate):
            raise builder.error(f"unknown builtin {predicate}")
        else:
            items.append(_atom(self._pattern(node, items) for node in statement))

    def _builtin(
        self, operation: Operation, subject: Node, object_: Node, items: list[Item]
    ) -> None:
        """A function takes its inputs as a list, unless it has one. The object is its result.

        So is the last argument of a relation, unless it has one: then the object is `true`.
        """
        builder, inputs = self._builder, operation.inputs
        in_subject = inputs if operation.is_function else range(inputs.start - 1, inputs.stop - 1)
        is_identity = operation.iri in (LOG.equalTo, LOG.notEqualTo)
        if is_identity and tuple in (type(subject), type(object_)):
            # A variable that a triple binds may be the head of a list in the data.
            sides = [self._value(each, items) for each in (subject, object_)]
            values = [builder.as_list_value(v, items) if v in self._matched else v for v in sides]
            if operation.iri == LOG.equalTo:
                items += builder.call(operation, values)
            else:
                inner = [item for item in items if set(item.args[1:]) & (set(values) - set(sides))]
                items[:] = [item for item in items if item not in inner]
                items.append(
                    builder.negation([*inner, Use(internal.IDENTICAL, tuple(values))], sides)
                )
            return
        last = self._value(object_, items)
        if in_subject == range(1):
            items += builder.call(operation, [self._value(subject, items)])
        elif in_subject == range(1, 2):
            items += builder.call(operation, [self._value(subject, items), last])
        elif isinstance(subject, tuple) and operation.is_function and len(subject) not in inputs:
            # N3 makes this false, and no error; but nobody means it.
            message = f"{builder.origin}: {operation.iri} cannot take {len(subject)} argument(s)"
            warnings.warn(f"{message}, so the rule never fires", RdfrrWarning, stacklevel=1)
            items.append(builder.helper("never", [*self._arguments(subject, []), last]))
        elif isinstance(subject, tuple):
            items += builder.call(operation, [*self._arguments(subject, items), last])
        elif operation.is_function:
            items += builder.call(on_one_list(operation), [self._value(subject, items), last])
        else:
            items += builder.call(operation, [self._value(subject, items), last])

    def _private_atom(self, statement: Statement) -> Atom | None:
        subject, predicate, _ = statement
        if isinstance(predicate, str) and private_iris.is_predicate(predicate):
            return private_iris.head(predicate, self._arguments(subject, []), self._builder)
        return None

    def _arguments(self, subject: Node, items: list[Item]) -> Args:
        members = subject if isinstance(subject, tuple) else (subject,)
        return tuple([self._value(each, items) for each in members])

    def _value(self, node: Node, items: list[Item]) -> Term:
        """An argument of a builtin."""
        if isinstance(node, tuple):
            return self._builder.list_value([self._value(each, items) for each in node], items)
        return self._pattern(node, items)

    def _pattern(self, node: Node, items: list[Item]) -> Term:
        """A term of a triple pattern. A list matches the rdf:first and rdf:rest of one."""
        if isinstance(node, Formula):
            raise self._builder.error("a quoted formula in a condition is not supported")
        if isinstance(node, str):
            return private_iris.from_written(node)
        rest = RDF.nil
        for member in reversed(node):
            cell, first = self._builder.variable(), self._pattern(member, items)
            items += atom(cell, RDF.first, first), atom(cell, RDF.rest, rest)
            rest = cell
        return rest


def _atom(terms: Iterable[Term]) -> Atom:
    subject, predicate, object_ = terms
    return atom(subject, predicate, object_)


def _variables(statements: Iterable[Statement]) -> list[Var]:
    found: dict[Var, None] = {}
    pending: list[Node] = [tuple(statements)]
    for node in pending:
        if isinstance(node, Var):
            found[node] = None
        elif not isinstance(node, str):
            pending += node.statements if isinstance(node, Formula) else node
    return list(found)


def _is_builtin(predicate: Node) -> bool:
    return predicate in _SCOPED or (isinstance(predicate, str) and bool(registry.find(predicate)))


def _has_inner_list(statements: list[Statement]) -> bool:
    """Whether a builtin could bind a variable to a list that the rule spells out."""
    return any(
        isinstance(node, tuple) and (predicate == LOG.equalTo or tuple in map(type, node))
        for subject, predicate, object_ in statements
        for node in (subject, object_)
        if _is_builtin(predicate)
    )


def _text(node: Node) -> str:
    if isinstance(node, Formula):
        return f"{{{' . '.join(map(_text, node.statements))}}}"
    return node if isinstance(node, str) else f"({' '.join(map(_text, node))})"


def _canonical(conclusions: list[Statement], conditions: list[Statement]) -> str:
    """The same for a rule wherever it stands in its file, and in whatever order its conditions."""
    lines = sorted(map(_text, conditions), key=lambda line: _ANONYMOUS.sub("_", line))
    numbers: dict[str, int] = {}
    text = f"{lines} => {list(map(_text, conclusions))}"
    return _ANONYMOUS.sub(lambda found: f"_{numbers.setdefault(found[0], len(numbers))}", text)
