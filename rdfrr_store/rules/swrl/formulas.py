"""Protégé's `swrlm:` builtins, and the formulas of `swrlm:eval`, as in "2 * pi * r ^ 2"."""

import ast
import math
import operator
import re
import sys
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import Any

from rdfrr_store.errors import RuleError
from rdfrr_store.logic.terms import Term
from rdfrr_store.logic.vocabulary import Namespace
from rdfrr_store.rules.builtins.operation import function
from rdfrr_store.rules.builtins.signatures import at_least, on_numbers, text
from rdfrr_store.values import numbers
from rdfrr_store.values.numbers import DOUBLE, Number, number_of, to_term

SWRLM = Namespace("http://swrl.stanford.edu/ontologies/built-ins/3.4/swrlm.owl#")

Formula = Callable[[Sequence[float]], float]

_LONGEST = 500
_TOKEN = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|\w+|&&|\|\||[<>=!]=|\S")
_CONSTANTS = {"pi": math.pi, "e": math.e}
_FUNCTIONS: dict[tuple[str, int], Callable[..., float]] = {
    **{
        (name, 1): getattr(math, name)
        for each in ("sin", "cos", "tan")
        for name in (each, f"a{each}", f"{each}h", f"a{each}h")
    },
    **{(name, 1): getattr(math, name) for name in ("exp", "sqrt", "floor", "ceil")},
    ("ln", 1): math.log,
    ("log", 1): math.log10,
    ("abs", 1): abs,
    ("round", 1): lambda number: math.floor(number + 0.5),
    ("atan2", 2): math.atan2,
    ("pow", 2): math.pow,
    ("mod", 2): math.fmod,
    **{("sum", count): lambda *terms: sum(terms) for count in range(1, _LONGEST)},
}
_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Mod: math.fmod,
    ast.Pow: math.pow,
    ast.UAdd: operator.pos,
    ast.USub: operator.neg,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.And: lambda *each: all(each),
    ast.Or: lambda *each: any(each),
}
_IN_PYTHON = {"^": "**", "&&": "and", "||": "or"}


@lru_cache(256)
def formula(written: str, variables: tuple[str, ...]) -> Formula:
    """Python parses it, and never runs it. Raises ValueError."""
    if len(written) > _LONGEST:
        raise ValueError(f"it has more than {_LONGEST} characters")
    try:
        return _compiled(ast.parse(_in_python(written, variables), mode="eval").body)
    except (SyntaxError, RecursionError):
        raise ValueError("it is malformed") from None


def _in_python(written: str, variables: tuple[str, ...]) -> str:
    """With `v0` for the first variable, `f_sin` for a function, and `*` where it is left out."""
    tokens, parts, follows_value = _TOKEN.findall(written), [], False
    for token, after in zip(tokens, [*tokens[1:], ""], strict=False):
        is_word = token[0].isalnum() or token[0] == "_" or (token[0] == "." and token != ".")
        if follows_value and (is_word or token == "("):
            parts.append("*")
        is_value = token in variables or token in _CONSTANTS or token[0] in "0123456789."
        follows_value = token == ")" or (is_word and is_value)
        if token in variables:
            parts.append(f"v{variables.index(token)}")
        elif is_word and is_value:
            parts.append(repr(min(_CONSTANTS.get(token) or float(token), sys.float_info.max)))
        elif is_word and after == "(":
            parts.append(f"f_{token}")
        elif is_word:
            raise ValueError(f"?{token} is not among the arguments that follow it")
        elif token in _IN_PYTHON or re.fullmatch(r"[-+*/%(),<>]|[<>=!]=", token):
            parts.append(_IN_PYTHON.get(token, token))
        else:
            raise ValueError(f"{token!r} is not supported")
    return " ".join(parts)


def _compiled(node: ast.expr) -> Formula:
    match node:
        case ast.Constant(float(number)):
            return lambda values: number
        case ast.Name(name) if name[0] == "v":
            return operator.itemgetter(int(name[1:]))
        case ast.Call(ast.Name("f_if"), [_, _, _] as args):
            test, then, otherwise = map(_compiled, args)
            return lambda values: then(values) if test(values) > 0 else otherwise(values)
        case ast.Call(ast.Name(name), args):
            if (name[2:], len(args)) not in _FUNCTIONS:
                raise ValueError(f"there is no function {name[2:]} of {len(args)} argument(s)")
            return _applied(_FUNCTIONS[name[2:], len(args)], args)
        case ast.BinOp(left, symbol, right) | ast.Compare(left, [symbol], [right]):
            return _applied(_OPERATORS[type(symbol)], [left, right])
        case ast.UnaryOp(sign, operand):
            return _applied(_OPERATORS[type(sign)], [operand])
        case ast.BoolOp(connective, operands):
            return _applied(_OPERATORS[type(connective)], operands)
    raise SyntaxError


def _applied(compute: Callable[..., Any], args: list[ast.expr]) -> Formula:
    inner = list(map(_compiled, args))
    return lambda values: float(compute(*[each(values) for each in inner]))


def _evaluated(written: Term, names: Term, *args: Term) -> Term | None:
    values = [float(number.value) for number in map(number_of, args) if number]
    variables = tuple((text(names) or "").split())
    if not len(values) == len(args) == len(variables):
        return None
    try:
        compute = formula(text(written) or "", variables)
    except ValueError as error:
        raise RuleError(f"swrlm:eval cannot use the formula {written[:200]}: {error}") from None
    try:
        return to_term(Number(DOUBLE, compute(values)))
    except (ArithmeticError, ValueError):
        return None


EVAL = function(SWRLM.eval, at_least(2), _evaluated)
"""It takes the formula, the names of its variables in one string, and their values."""
OPERATIONS = (
    EVAL,
    *(
        function(SWRLM[name], 1, on_numbers(partial(numbers.real, name)))
        for name in ("sqrt", "log")
    ),
)
