"""The compiled ontology, the rules and the queries as one program for Nemo."""

from collections.abc import Sequence

from rdfrr_store import ReasoningStore
from rdfrr_store.logic.rules import Atom, Relation, atom
from rdfrr_store.logic.terms import Var, is_blank
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH
from rdfrr_store.rules.writing import ontology_rules
from rdfrr_store.store.graphs import reasoner_of
from rdfrr_store.syntax.sparql.query import parse_query


def nemo_program(ontology: str | None, rules: str | None, queries: Sequence[str]) -> str:
    """With a relation for each predicate and class, which Nemo runs faster than triples."""
    store = ReasoningStore()
    if ontology:
        store.load(ontology)
    if rules:
        store.add_rules(data=rules)
    reasoner = reasoner_of(store._knowledge, frozenset([DEFAULT_GRAPH]))
    names: dict[Relation, str] = {}

    def text(each: Atom) -> str:
        return f"{names.setdefault(each.relation, f'r{len(names)}')}({', '.join(each.args)})"

    lines = [
        f"{text(rule.head)} :- {', '.join(map(text, rule.body))} ."
        for rule in (*ontology_rules(reasoner), *reasoner.written_rules)
    ]
    for number, query in enumerate(queries):
        select = parse_query(query, {}).select
        body = [text(atom(*triple)) for triple in select.where.elements[0].triples]
        lines.append(f"answer{number}({', '.join(select.variables)}) :- {', '.join(body)} .")
    for relation in list(names):
        stored = Atom(relation, (Var("?s"), Var("?o"))[: 1 if relation.cls else 2])
        if not any(map(is_blank, stored.triple)):
            lines.append(f"{text(stored)} :- triple({', '.join(stored.triple)}) .")
    return "\n".join(lines)
