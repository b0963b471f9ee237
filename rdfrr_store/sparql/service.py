"""SERVICE: a pattern that another endpoint answers, for the bindings that are known."""

from collections.abc import Iterator
from contextlib import closing
from uuid import NAMESPACE_URL, uuid4, uuid5

import numpy as np

from rdfrr_store.engine.rows import distinct
from rdfrr_store.engine.table import Table
from rdfrr_store.errors import OptionError, QueryError, RemoteError
from rdfrr_store.limits import meter
from rdfrr_store.logic.rules import Args
from rdfrr_store.logic.terms import Term, Var, is_blank, is_literal, literal_parts
from rdfrr_store.sparql.context import Context, Hints
from rdfrr_store.sparql.hints import Computed, restricted
from rdfrr_store.sparql.joins import join, union
from rdfrr_store.sparql.scope import always_bound
from rdfrr_store.storage.dictionary import UNBOUND
from rdfrr_store.storage.remote.blank_nodes import has_passing_labels
from rdfrr_store.storage.remote.client import Client
from rdfrr_store.storage.remote.query_text import BATCH, UNDEF, batches, in_any_spelling, spellings
from rdfrr_store.storage.remote.settings import Remote
from rdfrr_store.storage.remote.solutions import solutions
from rdfrr_store.syntax.sparql.algebra import Service


def service(pattern: Service, context: Context, hints: Hints) -> Table:
    endpoint, terms = pattern.endpoint, context.terms
    if not isinstance(endpoint, Var):
        return _answer_of(endpoint, pattern, context, hints)
    known = restricted(hints, [endpoint])
    if not known:
        raise QueryError(f"SERVICE {endpoint} needs a pattern before it that binds {endpoint}")
    tables = [Table.empty(())]
    for number in min(known, key=len).column(endpoint).tolist():
        answer = _answer_of(terms.term(number), pattern, context, hints)
        tables.append(join(answer, Table((endpoint,), np.array([[number]])), terms))
    return union(tables)


def _answer_of(endpoint: Term, pattern: Service, context: Context, hints: Hints) -> Table:
    url = endpoint[1:-1]
    context.allowed.check("SERVICE", url)
    if (whole := context.services.get((endpoint, pattern))) is not None:
        return whole
    blocks = list(_bindings(pattern, context, hints))
    try:
        rows, is_whole = _rows(url, pattern, blocks)
    except (RemoteError, OptionError) as error:
        if not pattern.silent:
            raise type(error)(f"SERVICE failed: {error}") from None
        table, is_whole = Table.unit(), True
    else:
        cells = [UNBOUND if t == UNDEF else context.terms.number(t) for row in rows for t in row]
        shape = len(rows), len(pattern.variables)
        table = Table(pattern.variables, np.array(cells, np.int64).reshape(shape).T)
    if is_whole:
        context.services[endpoint, pattern] = table
    return table


def _rows(url: str, pattern: Service, blocks: list[str]) -> tuple[list[Args], bool]:
    """With whether they are those of the pattern alone. Where a label means nothing outside its
    answer, that is the only way to tell which blank nodes are the same."""
    names, rows = [variable.name for variable in pattern.variables], list[Args]()
    with closing(Client(Remote(url, timeout=meter().limits.timeout or Remote.timeout))) as client:
        for block in blocks:
            found = solutions(client, names, f"{block} {pattern.text}", pattern.prologue)
            if block and has_passing_labels(found):
                return _rows(url, pattern, [""])
            rows += found
            meter().check_rows(len(rows))
    mark = uuid4() if has_passing_labels(rows) else uuid5(NAMESPACE_URL, url)
    ours = [tuple([_ours(t, mark.hex) if is_blank(t) else t for t in row]) for row in rows]
    return ours, blocks == [""]


def _ours(label: Term, mark: str) -> Term:
    """The endpoint's blank nodes are none of the store's, and its labels may be none of RDF's."""
    return f"_:s{mark}{label[2:].encode(errors='replace').hex()}"


def _bindings(pattern: Service, context: Context, hints: Hints) -> Iterator[str]:
    """Patterns to join it with, which share no solution. An empty one asks for all."""
    terms, options = context.terms, []
    exact = [hint for hint in hints if not isinstance(hint, Computed)]
    for hint in restricted([*exact, context.pinned], always_bound(pattern.group)):
        plain = Table(hint.variables, distinct(terms.fold_strings(hint.rows)))
        if sent := [v for v in hint.variables if all(map(_travels, terms.decode(plain.column(v))))]:
            options.append(plain.keep(sent))
    if not options:
        yield ""
        return
    known = min(options, key=len)
    named = [row for row in terms.decode_rows(known.rows) if not any(map(is_blank, row))]
    for batch in batches(named, BATCH):
        yield in_any_spelling([variable.name for variable in known.variables], batch)


def _travels(term: Term) -> bool:
    """Endpoints differ on which numbers, dates and language tags are the same term."""
    has_a_value = is_literal(term) and any(literal_parts(term)[1:])
    return is_blank(term) or (bool(spellings(term)) and not has_a_value)
