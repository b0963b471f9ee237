"""Rules as N3."""

from collections.abc import Iterable, Iterator, Mapping

from rdfrr_store.logic.printing import Printer, prefix_lines
from rdfrr_store.logic.vocabulary import LOG, PREFIXES, TYPE
from rdfrr_store.rules.flattening import Flat, FlatRule

_BUILTINS = {
    name: f"http://www.w3.org/2000/10/swap/{name}#"
    for name in ("log", "math", "string", "list", "time")
}


def write(rules: Iterable[FlatRule], prefixes: Mapping[str, str]) -> str:
    known = {**_BUILTINS, **PREFIXES, **prefixes}
    body = "\n".join(_lines(rules, Printer(known)))
    return "\n".join([*prefix_lines(known, body), body, ""])


def _lines(rules: Iterable[FlatRule], printer: Printer) -> Iterator[str]:
    origin = None
    for rule in rules:
        if rule.origin != origin:
            origin = rule.origin
            yield f"\n# {' '.join(origin.split())}"
        head = rule.head and _statement(rule.head, printer)
        body = " . ".join(_statement(each, printer) for each in rule.body)
        if rule.needs_demand:
            yield f"{{ {head} }} <= {{ {body} }} ."
        elif body or not head:
            yield f"{{ {body} }} => {f'{{ {head} }}' if head else 'false'} ."
        else:
            yield f"{head} ."


def _statement(flat: Flat, printer: Printer) -> str:
    args = [printer.term(arg) for arg in flat.args]
    if flat.predicate is None:
        return f"{args[0]} {'a' if flat.args[1] == TYPE else args[1]} {args[2]}"
    predicate, operation = printer.term(flat.predicate), flat.operation
    if operation is None:
        text = f"({' '.join(args)}) {predicate} true"
        return f"[] {printer.term(LOG.notIncludes)} {{ {text} }}" if flat.is_negated else text
    if len(operation.inputs) > 1 or len(args) > 2 or (operation.is_function and len(args) == 1):
        return f"({' '.join(args[:-1])}) {predicate} {args[-1]}"
    return f"{args[0]} {predicate} {args[1] if args[1:] else 'true'}"
