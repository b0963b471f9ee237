"""A helper relation has one width. Only a written-out rule that was edited can give it two."""

from collections.abc import Iterable

from rdfrr_store.errors import RuleError
from rdfrr_store.logic.rules import Atom, Not, Relation, Rule, Summary, View


def check_widths(rules: Iterable[Rule]) -> None:
    first_uses: dict[Relation, tuple[int, str]] = {}
    for rule in rules:
        for each in (rule.head, *rule.body):
            if isinstance(each, (Atom, Not, Summary)) and each.relation.view is View.LOCAL:
                width = each.fold.width if isinstance(each, Summary) else len(each.args)
                expected, origin = first_uses.setdefault(each.relation, (width, rule.origin))
                if width != expected:
                    raise RuleError(
                        f"the relation {each.relation.predicate} has {expected} argument(s) "
                        f"at {origin}, but {width} at {rule.origin}"
                    )
