"""Rules and clauses as networks: a dashed antecedent, a solid consequent, and ⊗ for falsum."""

from collections.abc import Iterator, Sequence

from rdfrr_store.clauses.proofs.premises import Premise
from rdfrr_store.clauses.proofs.wording import ClauseWording
from rdfrr_store.explain.steps import Step
from rdfrr_store.logic.clauses import Claim, skolem_name
from rdfrr_store.logic.terms import Term, Var, is_literal
from rdfrr_store.syntax.dot import quoted
from rdfrr_store.syntax.text import printable

_STYLE = """  rankdir=LR; fontname=Helvetica; fontsize=10;
  node [fontname=Helvetica, fontsize=11, height=0.3];
  edge [fontname=Helvetica, fontsize=10];"""


def networks(premises: Sequence[Premise], wording: ClauseWording) -> str:
    """One network for each clause, but one for all the plain facts of a rule set."""
    groups: dict[object, list[Premise]] = {}
    for each in premises:
        is_fact = len(each.consequent) == 1 and not (each.clause.antecedent or each.variables)
        groups.setdefault(each.source if is_fact else each, []).append(each)
    lines = ["digraph rules {", _STYLE]
    for number, (key, group) in enumerate(groups.items()):
        title = (
            f"facts of {wording.source(key)}" if isinstance(key, str) else group[0].clause.origin
        )
        lines += [
            f"  subgraph cluster{number} {{",
            f"    label={quoted(printable(title))}; color=gray;",
            *(f"    {line};" for line in _Network(f"n{number}_", wording).of(group)),
            "  }",
        ]
    return "\n".join([*lines, "}", ""])


class _Network:
    def __init__(self, prefix: str, wording: ClauseWording) -> None:
        self._prefix, self._wording = prefix, wording
        self._nodes: dict[object, tuple[str, str]] = {}

    def of(self, premises: Sequence[Premise]) -> list[str]:
        edges = [edge for premise in premises for edge in self._edges(premise)]
        return [f"{name} [{looks}]" for name, looks in self._nodes.values()] + edges

    def _edges(self, premise: Premise) -> Iterator[str]:
        joint = "or " * (len(premise.consequent) > 1)
        for claim in premise.antecedent:
            yield from self._atom(claim, "", "dashed")
        for test in (Step(*part[:3]) for part in premise.tests):
            if not test.is_auxiliary:
                used = [term for term in test.terms if isinstance(term, Var)]
                yield from self._box(self._wording.claim(test), used, "dashed")
        for claim in premise.consequent:
            yield from self._atom(claim, joint, "solid")
        if not premise.consequent:
            last = [name for name, _ in self._nodes.values()][-1:]
            falsum = self._node(None, 'label="⊗", shape=plain, fontsize=22')
            yield from (f"{name} -> {falsum} [style=solid]" for name in last)

    def _atom(self, claim: Claim, joint: str, style: str) -> Iterator[str]:
        relation, terms = claim
        if relation is not None:
            yield from self._box(joint + self._wording.atom(claim), terms, style)
            return
        label = quoted(joint + self._wording.term(terms[1]))
        yield f"{self._term(terms[0])} -> {self._term(terms[2])} [label={label}, style={style}]"

    def _box(self, text: str, terms: Sequence[Term], style: str) -> Iterator[str]:
        """For what is not a triple."""
        ends = [self._term(term) for term in dict.fromkeys(terms)]
        box = self._node((text, style), f"label={quoted(text)}, shape=note, style={style}")
        yield from (f"{end} -> {box} [style={style}, dir=none]" for end in ends)

    def _term(self, term: Term) -> str:
        colour = "#dfe9f7" if isinstance(term, Var) else "#f1ecd8" if skolem_name(term) else "white"
        shape = "box" if is_literal(term) else "ellipse"
        label = quoted(self._wording.term(term))
        return self._node(term, f'label={label}, shape={shape}, style=filled, fillcolor="{colour}"')

    def _node(self, key: object, looks: str) -> str:
        return self._nodes.setdefault(key, (f"{self._prefix}{len(self._nodes)}", looks))[0]
