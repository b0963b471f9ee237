"""The axioms that follow, as from `:narrower rdfs:subPropertyOf rdfs:subClassOf`."""

from rdfrr_store.engine.engine import Engine
from rdfrr_store.logic.rules import Atom, Members, Relation, Rule, View
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import OWL, TYPE
from rdfrr_store.ontology.lists import Ask, read_lists
from rdfrr_store.ontology.schema import (
    CELLS,
    LIST_AXIOMS,
    OWL_DECLARATIONS,
    RDFS_AXIOMS,
    Schema,
    relation_of,
)
from rdfrr_store.rewrite.program import Program
from rdfrr_store.rewrite.unfold import STORED_FACTS

_RESTATED = {*RDFS_AXIOMS, OWL.equivalentClass, OWL.equivalentProperty, *OWL_DECLARATIONS}
_ENDS = Var("?s"), Var("?o")


def derive_axioms(schema: Schema, engine: Engine, ask: Ask, read: set[Relation]) -> bool:
    """Add them to the schema, and what they rest on to `read`. Says whether any is new."""
    rewriter, found = engine.rewriter, {}

    def concluding(kind: Term) -> list[Rule]:
        view, predicate, cls = relation_of(
            kind, View.STATED if kind in _RESTATED else View.ENTAILED
        )
        relation = Relation(view, schema.name(predicate or kind), cls and schema.name(cls))
        if not _may_be_concluded(rewriter.program, relation):
            return []
        return [rule for rule in rewriter.unfolded(relation) if not _is_as_stored(rule)]

    for kind in schema.kinds:
        if rules := concluding(kind):
            read.add(helper := rewriter.helper(f"derived {kind}", rules))
            ends = _ENDS[: len(rules[0].head.args)]
            rows = ask([Atom(helper, ends)], ends)
            found[kind] = rows if ends[1:] else [(each, schema.name(kind)) for (each,) in rows]
    has_grown = any([schema.derive(kind, pairs) for kind, pairs in found.items()])  # noqa: C419
    if not has_grown and any(schema[each] for each in LIST_AXIOMS) and any(map(concluding, CELLS)):
        read.update(Relation(View.ENTAILED, schema.name(each)) for each in CELLS)
        return schema.derive_lists(lambda heads: read_lists(ask, heads))
    return has_grown


def _may_be_concluded(program: Program, relation: Relation) -> bool:
    """False only if unfolding it would give just the stored facts. Seeing that is quicker."""
    view, predicate, cls = relation
    if predicate is None or program.rules_for(None):
        return True
    if cls is None and (predicate == TYPE or program.subroles_of((predicate, False))):
        return True
    if cls is not None and (program.rules_for(TYPE) or program.subclasses_of(cls)):
        return True
    rules = program.rules_for(predicate, cls)
    if view is View.STATED:
        return not all(rule.restates for rule in rules)
    return bool(rules or program.transitive(predicate))


def _is_as_stored(rule: Rule) -> bool:
    if rule.origin != STORED_FACTS or rule.body[1:]:
        return False
    (only,) = rule.body
    if isinstance(only, Members):
        return len(only.classes) == 1
    return only == rule.head.seen_as(View.STORED)
