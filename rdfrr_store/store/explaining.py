"""Why, why not, and what is in conflict. What a call needs is imported when it is made."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence, Set
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import cache, partial
from typing import TYPE_CHECKING, Any, cast

from rdfrr_store.entailment.far_graphs import graphs_able_to_entail
from rdfrr_store.entailment.regime import Regime
from rdfrr_store.entailment.triples import matching
from rdfrr_store.errors import OptionError, unknown
from rdfrr_store.logic.rules import Args
from rdfrr_store.logic.terms import NULL, Term, Triple, Var
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH, OWL
from rdfrr_store.storage.quads import Scope
from rdfrr_store.store import given_terms
from rdfrr_store.store.given_terms import ASK_THE_TABLEAU, GivenTerm, GivenTriple, has_expression
from rdfrr_store.store.graphs import GraphName, each_scope, is_union, reasoner_of, scope_of
from rdfrr_store.store.knowledge import KnowledgeBase
from rdfrr_store.store.requests import direct
from rdfrr_store.store.settings import Settings
from rdfrr_store.syntax.nodes import to_node
from rdfrr_store.syntax.text import FilePath, read_text

if TYPE_CHECKING:
    from rdfrr_store.explain.grounds import Grounds
    from rdfrr_store.explain.proof import Proof
    from rdfrr_store.explain.report import Defer, Findings, Report
    from rdfrr_store.explain.turtle import Written
    from rdfrr_store.explain.verify import Checker, Verdict
    from rdfrr_store.explain.why import Prover
    from rdfrr_store.explain.why_not import WhyNot

Row = Sequence[GivenTerm | None] | Mapping[str, GivenTerm | None] | str


def why(
    knowledge: KnowledgeBase, triple: Row, graph: GraphName, query: Any, options: dict[str, Any]
) -> "Proof | None":
    if query is not None:
        return _why_row(knowledge, triple, graph, query, options)
    settings = _settings_for(triple, options, knowledge)
    with knowledge.reading(settings.limits):
        regime = settings.regime(knowledge)
        for asked, scope in _tried(knowledge, triple, graph, settings):
            if _holds(knowledge, asked, scope, regime):
                return _proof([asked], _for_goals(knowledge, scope, regime))
    return None


def why_not(
    knowledge: KnowledgeBase, triple: GivenTriple, graph: GraphName, options: dict[str, Any]
) -> "WhyNot":
    from rdfrr_store.explain.why_not import WhyNot

    settings = _settings_for(triple, options, knowledge)
    with knowledge.reading(settings.limits):
        regime, failed = settings.regime(knowledge), []
        for asked, scope in _tried(knowledge, triple, graph, settings):
            if _holds(knowledge, asked, scope, regime):
                return WhyNot(asked, _for_goals(knowledge, scope, regime), holds=True)
            failed.append((asked, scope))
        about = ((t, s) for t, s in failed if knowledge.quads.match((t[0], None, None), s, 1))
        asked, scope = next(about, failed[0])
        remedies = list(_remedies(knowledge, asked, scope, regime, settings))
        prover = _for_goals(knowledge, scope, regime)
        return prover.reasoner.answer(asked, partial(WhyNot, asked, prover, False, remedies))


def verify(
    knowledge: KnowledgeBase,
    proof: "Proof | FilePath | None",
    graph: GraphName,
    data: str | None,
    options: dict[str, Any],
) -> "Verdict":
    from rdfrr_store.explain.proof import Proof
    from rdfrr_store.explain.turtle import Malformed, read
    from rdfrr_store.explain.verify import Verdict, verdict_on

    if (proof is None) == (data is None):
        raise OptionError("give a proof or the path of one, or else its Turtle as data=")
    if isinstance(proof, Proof):
        data, proof = proof.serialize("turtle"), None
    settings = Settings.of(options, knowledge)
    text = data or "" if proof is None else read_text(proof)
    with knowledge.reading(settings.limits):
        regime = settings.regime(knowledge)

        def grounds(stated: Scope) -> "list[Grounds]":
            scopes = [stated if graph is None else scope_of(graph)]
            if settings.within_source:
                apart = each_scope(knowledge, None)
                scopes = [
                    one for name, one in apart if scopes[0] is None or name in scopes[0]
                ] or scopes
            return [knowledge.grounds(scope, regime) for scope in scopes]

        try:
            written = read(text, str(proof or "proof"))
        except Malformed as error:
            return Verdict(False, str(error))
        return verdict_on(written, _checker_for(written), grounds, knowledge.namespaces())


def check(knowledge: KnowledgeBase, graph: GraphName, options: dict[str, Any]) -> "Report":
    from rdfrr_store.explain.plain_graphs import checked_together
    from rdfrr_store.explain.report import report

    settings = Settings.of(options, knowledge)
    with knowledge.reading(settings.limits):
        regime = settings.regime(knowledge)
        scopes = each_scope(knowledge, graph, settings.within_source)
        applied = cache(lambda: knowledge.library.shacl_rules(regime.rule_sets))

        def checked(scope: Scope) -> tuple["Prover", "Findings"]:
            prover = prover_of(knowledge, scope, regime)
            return prover, _with_shacl_rules(_findings(prover), prover, applied)

        known = checked_together([name for name, _ in scopes], knowledge.caches, regime, checked)
        graphs = ((name, *(known.get(name) or checked(scope))) for name, scope in scopes)
        return report(
            graphs, cache(knowledge.trust_levels), partial(_deferring, knowledge, settings)
        )


def prover_of(
    knowledge: KnowledgeBase,
    scope: Scope,
    regime: Regime,
    prefixes: Mapping[str, str] | None = None,
) -> "Prover":
    from rdfrr_store.explain.why import Prover

    reasoner = reasoner_of(knowledge, scope, regime)
    grounds = partial(knowledge.grounds, scope, reasoner.regime)
    node = partial(to_node, store=knowledge.owner)  # a proof can be copied, which a lock cannot
    return Prover(
        reasoner, grounds, prefixes or knowledge.namespaces(), node, partial(_held, knowledge)
    )


def _held(knowledge: KnowledgeBase) -> AbstractContextManager[None]:
    """Within a request, its own limits go on counting."""
    return nullcontext() if knowledge.lock.is_held() else knowledge.reading()


def _deferring(knowledge: KnowledgeBase, settings: Settings, prover: "Prover") -> "Defer":
    """Nobody tells of the writes to an endpoint or a live store, so there nothing is put off."""
    from rdfrr_store.explain.deferred import Backlog

    if knowledge.options.remote or knowledge.quads.is_shared:
        return prover.proof
    backlog = Backlog(prover, settings.limits, knowledge.reading)
    knowledge.backlogs.add(backlog)
    return backlog.proof


def _checker_for(proof: "Written") -> "type[Checker]":
    """Most proofs need neither resolution nor the tableau."""
    from rdfrr_store.explain.steps import Kind
    from rdfrr_store.explain.verify_steps import StepChecker

    if proof.lines:
        from rdfrr_store.clauses.proofs.verify import LineChecker

        return LineChecker
    if any(step.kind is Kind.TABLEAU for step in proof.names):
        from rdfrr_store.dl.verify import TableauChecker

        return TableauChecker
    return StepChecker


def _with_shacl_rules(
    found: "Findings", prover: "Prover", applied: Callable[[], Set[Hashable]]
) -> "Findings":
    from rdfrr_store.rules.shacl.unapplied import unapplied

    def pairs(predicate: Term) -> set[tuple[Term, Term]]:
        return {(s, o) for s, _, o, _ in prover.grounds.asserted((None, predicate, None))}

    notices = [(triple, None, reason) for triple, reason in unapplied(pairs, applied)]
    return found._replace(unused=[*notices, *found.unused])


def _findings(prover: "Prover") -> "Findings":
    from rdfrr_store.explain.constraints import Violation
    from rdfrr_store.explain.report import by_rules

    if prover.reasoner.regime.entailment == "owl-dl":
        from rdfrr_store.dl.tasks import tasks_of

        with tasks_of(prover) as tasks:
            return tasks.findings()
    found = by_rules(prover)
    if prover.grounds.general and not found.conflicts:
        from rdfrr_store.clauses.prove import contradiction

        if proof := contradiction(prover):
            found.conflicts.append(
                (Violation("resolution", "the clauses have no model", ()), proof)
            )
    return found


def _settings_for(triple: Row, options: dict[str, Any], knowledge: KnowledgeBase) -> Settings:
    """A class expression has no name, so its members are shown only with `axiomatic`."""
    implied = {"axiomatic": True} if has_expression(triple) else {}
    return Settings.of(implied | options, knowledge)


def _tried(
    knowledge: KnowledgeBase, triple: Row, graph: GraphName, settings: Settings
) -> Iterator[tuple[Triple, Scope]]:
    for asked in given_terms.triples(knowledge, triple):
        for scope in _tried_in_turn(knowledge, asked, graph, settings):
            yield asked, scope
    if has_expression(triple) and settings.asked.entailment == "owl-dl":
        raise OptionError(f"the rules alone do not give this triple. {ASK_THE_TABLEAU}")


def _tried_in_turn(
    knowledge: KnowledgeBase, triple: Triple, graph: GraphName, settings: Settings
) -> Iterator[Scope]:
    """The named graphs are sought only if they are needed: on an endpoint that is slow."""
    if graph is not None and not (is_union(graph) and settings.within_source):
        yield scope_of(graph)
        return
    yield frozenset([DEFAULT_GRAPH])
    for name in graphs_able_to_entail([[triple]], knowledge.caches, settings.regime(knowledge)):
        yield frozenset([name])


def _why_row(
    knowledge: KnowledgeBase, row: Row, graph: GraphName, query: Any, options: dict[str, Any]
) -> "Proof | None":
    from rdfrr_store.explain.proof import Proof
    from rdfrr_store.explain.row_support import triples_behind

    with direct(knowledge, query, graph, options) as (parsed, context):
        if parsed.form != "SELECT":
            raise OptionError(f"only a SELECT has rows to explain, and this is {parsed.form}")
        support = triples_behind(_row(knowledge, row, parsed.select.variables), parsed, context)
        if support is None:
            return None
        scopes = [scope for scope, _ in support] or [context.scope]
        provers = {scope: _for_goals(knowledge, scope, context.regime) for scope in set(scopes)}
        read = [prover.grounds.scope for prover in provers.values()]
        merged = None if None in read else frozenset(g for each in read for g in each or ())
        if not all(provers[scope].follows_by_rules(triple) for scope, triple in support):
            triples = [triple for _, triple in support]
            return _proof(triples, prover_of(knowledge, merged, context.regime))
        roots, first = [provers[s].step(triple) for s, triple in support], provers[scopes[0]]
        return Proof(roots, merged, first.wording, first.to_node)


def _remedies(
    knowledge: KnowledgeBase, triple: Triple, scope: Scope, regime: Regime, settings: Settings
) -> Iterator[str]:
    if regime != settings.asked and _holds(knowledge, triple, scope, settings.asked):
        yield f"it follows if the sources with less trust than {settings.min_trust:g} are heard"
    if not regime.axiomatic and _holds(knowledge, triple, scope, replace(regime, axiomatic=True)):
        yield "it says nothing, so it is shown only with the option axiomatic"
    reasoner = reasoner_of(knowledge, scope, knowledge.caches.for_goals(regime))
    if reasoner.completion and (hint := reasoner.completion.hint(reasoner, triple)):
        yield hint
    has_others = scope is not None and knowledge.quads.has_named_graphs()
    if has_others and _holds(knowledge, triple, None, regime):
        yield "it follows from the union of all graphs"
    if regime.entailment == "owl-rl" and not knowledge.options.remote:
        from rdfrr_store.explain.unused_axioms import unused_axioms

        if any(predicate != OWL.imports for (_, predicate, _), _ in unused_axioms(reasoner)):
            yield "it may follow under owl-dl, as check lists axioms that owl-rl cannot use in full"


def _holds(knowledge: KnowledgeBase, triple: Triple, scope: Scope, regime: Regime) -> bool:
    reasoner = reasoner_of(knowledge, scope, knowledge.caches.for_goals(regime))
    return bool(matching(reasoner, triple).size)


def _for_goals(knowledge: KnowledgeBase, scope: Scope, regime: Regime) -> "Prover":
    return prover_of(knowledge, scope, knowledge.caches.for_goals(regime))


def _proof(triples: Sequence[Args], prover: "Prover") -> "Proof":
    """Of triples that are entailed: by rules, unless one of them needs more."""
    if all(map(prover.follows_by_rules, triples)):
        return prover.proof(triples)
    if prover.reasoner.regime.entailment == "owl-dl":
        from rdfrr_store.dl.completion import OwlDl
        from rdfrr_store.dl.responsible_axioms import Explainer

        with cast(OwlDl, prover.reasoner.completion).described(prover.reasoner) as description:
            return Explainer(description, prover).proof(triples)
    from rdfrr_store.clauses.prove import proof_by_cases

    return proof_by_cases(triples, prover)


def _row(knowledge: KnowledgeBase, row: Row, variables: Sequence[Var]) -> dict[Var, Term]:
    """A mapping may leave variables out. None is an unbound one."""
    names = {variable.name: variable for variable in variables}
    if isinstance(row, Mapping):
        pairs = [(str(name).lstrip("?$"), node) for name, node in row.items()]
    elif isinstance(row, Sequence) and not isinstance(row, str) and len(row) == len(names):
        pairs = list(zip(names, row, strict=True))
    else:
        raise OptionError(f"a row has a value for each of {' '.join(variables)}, unlike {row!r}")
    for name in (name for name, _ in pairs if name not in names):
        raise unknown("variable", name, list(names))
    return {
        names[name]: NULL if node is None else given_terms.term(knowledge, node)
        for name, node in pairs
    }
