"""What is found out about a store before any constraint is checked."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice

from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.algebra import call, group, opposite
from validator.compiler.sparql.dialects import Dialect
from validator.compiler.sparql.individuals import is_individual, is_reserved
from validator.compiler.sparql.lowering import lower
from validator.compiler.sparql.queries import first_match
from validator.compiler.sparql.setting import Setting
from validator.errors import IcvError, StoreError, StoreUnavailableError
from validator.logic import formulas as f
from validator.logic.checks import FOCUS, Check, atoms_of
from validator.logic.names import Names
from validator.logic.terms import IRI, Var
from validator.logic.vocabulary import OWL, RDF, is_built_in
from validator.stores.protocol import Store
from validator.stores.replicas import Replicas
from validator.stores.session import Session
from validator.stores.source import Source

_S, _P, _O, _G = map(Var, "spog")
_ANY_STATEMENT = group(q.Triple(_S, _P, _O))
_TERMS_TRIED = 30


def open_session(store: Store, source: Source, *, minds_aliases: bool = True) -> Session:
    """Finds out what kind of store it is, which graphs to read, and whether there are aliases."""
    session = Session(store, Setting(store.prepare()))
    if source.endpoint:
        session = session.reading(_all_graphs(session) if source.union_graphs else source.graphs)
    if source.told and not session.graphs:
        session = session.reading(_told_graphs(session))
    return session if minds_aliases and has_aliases(session) else session.without_aliases()


def require_data(session: Session, source: Source, checks: Sequence[Check]) -> None:
    """Raises `StoreError` for an empty store, which is most often a wrong address or a failed load."""
    if source.allow_empty:
        return
    if isinstance(session.store, Replicas):
        for store in session.store.in_use:
            require_data(replace(session, store=store), source, checks)
        return
    location = session.store.location
    for graph in source.graphs if source.endpoint else ():
        alone = session.reading((graph,))
        # A reasoner's own statements about RDF and OWL are there even when the data is not.
        own = group(*_ANY_STATEMENT.elements, q.Filter(opposite(is_reserved(_S))))
        if not alone.rows(first_match(own, _S)):
            raise StoreError(
                f"{location}: the graph <{graph.value}> is empty, or not visible to this user. "
                "Check its name, or pass --allow-empty."
            )
    everyone = lower(f.Universe(FOCUS), Setting(session.dialect, aliases=False))
    if session.dialect.own_classes or session.dialect.only_lists:
        own_classes = session.dialect.own_classes or "^$"
        everyone = group(
            q.Triple(FOCUS, RDF.type, _O),
            q.Filter(opposite(is_reserved(_O))),
            q.Filter(opposite(call("REGEX", call("STR", _O), own_classes))),
        )
    patterns = filter(None, [_uses_a_term(checks, session.dialect), everyone])
    if not any(session.rows(first_match(pattern)) for pattern in patterns):
        advice = "Pass"
        if source.endpoint and not source.graphs and not source.union_graphs:
            advice = (
                "If the data is in named graphs, pass --graph or --union-graphs. Otherwise pass"
            )
        raise StoreError(
            f"{location}: there is no instance data to check. {advice} --allow-empty if that is right."
        )


def require_life(session: Session, error: IcvError) -> None:
    """Raises the error again if the store is gone, so that a hang costs one deadline and not many."""
    if isinstance(error, StoreUnavailableError):
        try:
            session.rows(q.Select((FOCUS,), group(q.Bind(q.TRUE, FOCUS))))
        except StoreError:
            raise error from None


def _uses_a_term(checks: Iterable[Check], dialect: Dialect) -> q.Group | None:
    """Makes a cheap test for data: a statement with one of the classes or properties to be checked."""
    triples = (
        q.Triple(FOCUS, RDF.type, part.cls)
        if isinstance(part, f.ClassAtom)
        else q.Triple(FOCUS, part.role, _O)
        for check in checks
        for part in atoms_of(check)
        if not is_built_in(part.symbol) and dialect.can_name(part.symbol)
    )
    some = tuple(dict.fromkeys(islice(triples, _TERMS_TRIED * 4)))[:_TERMS_TRIED]
    return group(q.union(*some)) if some else None


def _all_graphs(session: Session) -> tuple[IRI, ...]:
    known = session.dialect.union_graphs
    if known is not None:
        return known
    in_a_graph = q.InGraph(_G, _ANY_STATEMENT)
    names = [
        row.get(_G.name) for row in session.rows(q.Select((_G,), group(in_a_graph), distinct=True))
    ]
    graphs = tuple(sorted(name for name in names if isinstance(name, IRI)))
    only_in_default = group(*_ANY_STATEMENT.elements, q.Minus(group(in_a_graph)))
    if len(graphs) < len(names) or (graphs and session.rows(first_match(only_in_default, _S))):
        raise StoreError(
            f"{session.store.location}: some statements are in no graph that has an IRI, and standard "
            "SPARQL can't merge those with the rest. Name graphs with --graph, or have the store "
            "make its default graph the union."
        )
    return graphs


def _told_graphs(session: Session) -> tuple[IRI, ...]:
    told = session.dialect.told_graph
    if told is None:
        raise StoreError(
            f"{session.store.location}: --told needs GraphDB, and this store is "
            f"{session.dialect.name}. Name an endpoint or a graph that has no reasoner."
        )
    return (told,)


def has_aliases(session: Session) -> bool:
    same_as = q.Triple(_S, OWL.sameAs, _O)
    different = group(same_as, q.Filter(opposite(call("sameTerm", _S, _O))))
    if not session.rows(first_match(different, _S)):
        return False
    # A path can't skip literals, so one that two names share would merge them.
    shared = q.Select(
        (_O,),
        group(same_as, q.Filter(opposite(is_individual(_O)))),
        group_by=(_O,),
        having=call(">", q.count_distinct(_S), 1),
        limit=1,
    )
    for row in session.rows(shared):
        raise StoreError(
            f"{session.store.location}: several individuals are owl:sameAs the literal "
            f"{Names().term(row[_O.name])}, so who is who can't be told. Make that value an IRI."
        )
    return True
