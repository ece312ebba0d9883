"""What the doctor finds out about a store, before any reasoning."""

from collections.abc import Callable, Iterator
from functools import cached_property

from validator.checking.setup import require_target_data
from validator.checking.target import Target
from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.algebra import group
from validator.compiler.sparql.dialects import GENERIC
from validator.compiler.sparql.queries import first_match
from validator.diagnosis.findings import Finding, Level
from validator.errors import CutAnswerError
from validator.logic.checks import FOCUS
from validator.logic.terms import IRI, Var
from validator.logic.vocabulary import OWL
from validator.stores.known_answers import LITERALS_IN_DOUBT, PROBES, failed_probes
from validator.stores.session import Session

_P, _O, _G = map(Var, "pog")
_MOST_GRAPHS = 20
# Past the row limits that stores come with, of which Virtuoso's 10,000 is the highest.
_ROWS_TRIED = 20_000
_DEEP = "A probe finds only a fault that is known. Test it on your own data with doctor --deep."
_ON_A_COPY = "It is asked only what it is known to get right, and the rest is checked on a copy."
_KINDS = {
    "fuseki": "Fuseki",
    "graphdb": "GraphDB",
    "oxigraph": "the Oxigraph server",
    "virtuoso": "Virtuoso",
    "rdf4j": "RDF4J",
    "blazegraph": "Blazegraph",
    "generic": "a store that we don't know, so it gets portable SPARQL, every safeguard and the probes",
    "embedded": "read into the embedded store",
}


class StoreExamination:
    def __init__(self, target: Target, session: Session) -> None:
        self._target = target
        self._session = session
        # The endpoint as it is with no graph named.
        self._default = session.reading(())

    def by_topic(self) -> dict[str, Callable[[], Iterator[Finding]]]:
        return {
            "store": self._store,
            "probes": self._probes,
            "graphs": self._visible_graphs,
            "limits": self._limits,
            "data": self._data,
        }

    @cached_property
    def _graphs(self) -> list[IRI]:
        in_any = group(q.InGraph(_G, group(q.Triple(FOCUS, _P, _O))))
        rows = self._default.rows(q.Select((_G,), in_any, distinct=True, limit=_MOST_GRAPHS + 1))
        return sorted(graph for row in rows if isinstance(graph := row.get(_G.name), IRI))

    def has_named_graphs(self) -> bool:
        return bool(self._target.source.endpoint and self._graphs)

    def _store(self) -> Iterator[Finding]:
        session = self._session
        kind = session.dialect.name
        yield Finding("store", Level.NOTE, f"{session.store.location} is {_KINDS[kind]}.")
        if session.setting.aliases:
            yield Finding(
                "aliases",
                Level.NOTE,
                "The data has owl:sameAs. Aliases count once, even where the store repeats rows for them.",
            )
        reflexive = group(q.Triple(OWL.Class, OWL.sameAs, FOCUS))
        if session.rows(first_match(reflexive)):
            yield Finding(
                "aliases",
                Level.NOTE,
                "Every term is owl:sameAs itself and an owl:Thing, which changes no count.",
            )

    def _probes(self) -> Iterator[Finding]:
        if not self._target.source.endpoint:
            return
        dialect, failed = self._session.dialect, failed_probes(self._session.store.select)
        is_unknown = dialect.name == GENERIC.name
        for each in failed:
            message = f"It fails the probe that it {each.topic}. "
            if each.is_allowed_for_in(dialect):
                # In a store that we don't know, a wrong join suggests others that no probe finds.
                is_doubtful = is_unknown and each.remedy.is_grave
                message += _ON_A_COPY if dialect.needs_vetting else each.remedy.words
            else:
                is_doubtful = each.remedy is not LITERALS_IN_DOUBT
                message += "That was not expected of it." if is_doubtful else each.remedy.words
            advice = _DEEP if is_unknown else "Pass --store generic, which allows for it."
            level = Level.WARNING if is_doubtful else Level.NOTE
            yield Finding("probes", level, message, advice if is_doubtful else None)
        passed = [each.topic for each in PROBES if each not in failed]
        message = f"It passes {len(passed)} of {len(PROBES)} probes: it {'; '.join(passed)}."
        yield Finding("probes", Level.NOTE, message, _DEEP if is_unknown else None)

    def _visible_graphs(self) -> Iterator[Finding]:
        if not self._target.source.endpoint:
            return
        names = ", ".join(f"<{graph.value}>" for graph in self._graphs[:_MOST_GRAPHS])
        more = ", and more" if len(self._graphs) > _MOST_GRAPHS else ""
        seen = f"Named graphs: {names}{more}" if names else "There are no named graphs"
        read = (
            ", ".join(f"<{graph.value}>" for graph in self._session.graphs) or "the default graph"
        )
        yield Finding("graphs", Level.NOTE, f"{seen}. The checks read {read}.")
        if self._graphs and not self._session.graphs:
            outside = group(
                q.InGraph(_G, group(q.Triple(FOCUS, _P, _O))),
                q.Minus(group(q.Triple(FOCUS, _P, _O))),
            )
            for row in self._default.rows(first_match(outside, _G)):
                name = self._target.constraints.names.term(row[_G.name])
                yield Finding(
                    "graphs",
                    Level.WARNING,
                    f"The graph {name} has statements that the checks don't see.",
                    "To check them, pass --graph or --union-graphs.",
                )

    def _limits(self) -> Iterator[Finding]:
        if not self._target.source.endpoint:
            return
        dialect, deadline = self._session.dialect, self._target.source.deadline
        told = (
            "The store is told so"
            if dialect.takes_timeout
            else "The store is not told, and may work on"
        )
        yield Finding("limits", Level.NOTE, f"A query may take {deadline:g} s. {told}.")
        side = tuple(IRI(f"urn:n:{number}") for number in range(round(_ROWS_TRIED**0.5) + 1))
        received = 0
        try:
            for _ in self._session.stream_counted(
                q.Select((FOCUS, _O), group(q.Values(FOCUS, side), q.Values(_O, side)))
            ):
                received += 1
        except CutAnswerError:
            at = f"at about {received + 1:,} rows" if received else f"before {_ROWS_TRIED:,} rows"
            advice = "Raise the store's limit, or set max_tracked below it."
            yield Finding("limits", Level.WARNING, f"The store cuts an answer off {at}.", advice)
        else:
            yield Finding(
                "limits", Level.NOTE, f"An answer of over {_ROWS_TRIED:,} rows came back whole."
            )

    def _data(self) -> Iterator[Finding]:
        require_target_data(self._target, self._session, self._target.constraints.constraints)
        yield from ()
