"""Expressions, and what SELECT does to rows, as text again. EXISTS has to be taken out first."""

from collections.abc import Mapping

from rdfrr_store.logic.terms import Var, as_written, literal
from rdfrr_store.syntax.sparql.algebra import Aggregate, Apply, Arithmetic, Expression, Select

_INFIX = ("&&", "||", "=", "!=", "<", ">", "<=", ">=")


def expression_text(expression: Expression, names: Mapping[Var, str]) -> str:
    """With the text in `names` in the place of each variable that is there."""
    match expression:
        case Var():
            return names.get(expression, expression)
        case str():
            return as_written(expression)
        case Arithmetic(first, steps):
            # Each step applies to all before it, whatever the precedence of its operator.
            text = expression_text(first, names)
            for number, (symbol, operand) in enumerate(steps):
                is_stronger = number and symbol in "*/" and steps[number - 1][0] in "+-"
                text = f"({text})" if is_stronger else text
                text += f" {symbol} {expression_text(operand, names)}"
            return f"({text})"
        case Apply(function, args):
            texts = [expression_text(each, names) for each in args]
            if function in _INFIX:
                return f"({f' {function} '.join(texts)})"
            if function == "IN":
                return f"({texts[0]} IN ({', '.join(texts[1:])}))"
            return (
                f"({function}({', '.join(texts)}))"
                if len(function) == 1
                else f"{function}({', '.join(texts)})"
            )
    raise TypeError(expression)


def select_text(query: Select, where: str, names: Mapping[Var, str]) -> str:
    names = {**names, **{variable: _aggregate(each, names) for variable, each in query.aggregates}}

    def text(expression: Expression) -> str:
        return expression_text(expression, names)

    computed = {
        bind.variable: f"({text(bind.expression)} AS {bind.variable})" for bind in query.computed
    }
    columns = " ".join(computed.get(variable, variable) for variable in query.variables)
    keys = [
        f"({text(key.expression)})"
        if key.variable.is_anonymous or key.variable == key.expression
        else f"({text(key.expression)} AS {key.variable})"
        for key in query.keys or ()
    ]
    clauses = {
        "GROUP BY": keys,
        "HAVING": [f"({text(each)})" for each in query.having],
        "ORDER BY": [f"{'DESC' if down else 'ASC'}({text(key)})" for key, down in query.order],
        "OFFSET": [str(query.offset)] * bool(query.offset),
        "LIMIT": [str(query.limit)] * (query.limit is not None),
    }
    tail = "".join(f" {keyword} {' '.join(parts)}" for keyword, parts in clauses.items() if parts)
    return f"SELECT {'DISTINCT ' * query.distinct}{columns} {{ {where} }}{tail}"


def _aggregate(aggregate: Aggregate, names: Mapping[Var, str]) -> str:
    argument = "*" if aggregate.argument is None else expression_text(aggregate.argument, names)
    separator = f"; SEPARATOR={literal(aggregate.separator)}" * (
        aggregate.function == "GROUP_CONCAT"
    )
    return f"{aggregate.function}({'DISTINCT ' * aggregate.distinct}{argument}{separator})"
