"""The query shapes of single atoms, over names and over individuals."""

from dataclasses import replace

from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.algebra import group
from validator.compiler.sparql.individuals import ALIASES, Fresh, representative, universe
from validator.compiler.sparql.setting import Setting
from validator.logic import formulas as f
from validator.logic.expressions import Property
from validator.logic.paths import Path, choice, map_steps, options_of, sequence
from validator.logic.terms import IRI, Literal, Var
from validator.logic.vocabulary import RDF
from validator.logic.wrapping import wrapped

# Stores take quadratic time to plan a UNION of very many.
_MOST_BRANCHES = 50


class Atoms:
    def __init__(self, setting: Setting, fresh: Fresh) -> None:
        self._setting = setting
        self._fresh = fresh

    def elements(self, atom: f.Atom) -> list[q.Element]:
        return [self._aliased(atom)] if self._setting.aliases else self._plain(atom)

    def stored(self, term: IRI | Literal) -> IRI | Literal:
        """Gives the term as the store would hold it."""
        wraps = self._setting.dialect.wraps_literals
        return wrapped(term) if wraps and isinstance(term, Literal) else term

    def _plain(self, atom: f.Atom) -> list[q.Element]:
        match atom:
            case f.ClassAtom(cls, term):
                return [q.Triple(term, RDF.type, cls)]
            case f.RoleAtom(role, subject, value):
                return [q.Triple(subject, role, value)]
            case f.Typed((cls,), term, graph):
                return self._within(graph, q.Triple(term, RDF.type, cls))
            case f.Typed(classes, term, graph):
                kind = self._fresh("type")
                return [
                    q.Values(kind, classes),
                    *self._within(graph, q.Triple(term, RDF.type, kind)),
                ]
            case f.Linked(path, subject, value, None) if len(options_of(path)) > _MOST_BRANCHES:
                return [self._many_ways(options_of(path), subject, value)]
            case f.Linked(path, subject, value, graph):
                ways = [
                    self._within(graph, self._along(o, subject, value)) for o in options_of(path)
                ]
                return ways[0] if len(ways) == 1 else [q.union(*(group(*way) for way in ways))]
            case f.Pairs(rows, subject, value):
                return [q.Table((subject, value), tuple((s, self.stored(v)) for s, v in rows))]
            case f.Listed(term, terms):
                return [q.Table((term,), tuple((self.stored(each),) for each in terms))]
            case f.AnyLink(subject, link, value, f.TOLD) if self._setting.materialized:
                triple = q.Triple(subject, link, value)
                return [triple, q.NotExists(group(q.InGraph(self._fresh("round"), group(triple))))]
            case f.AnyLink(subject, link, value, graph):
                return self._within(graph, q.Triple(subject, link, value))
            case f.Universe(term):
                everyone, rewriting = universe(term, self._fresh), self._setting.rewriting
                if rewriting and rewriting.individuals:
                    return [q.union(everyone, q.Values(term, rewriting.individuals))]
                return [everyone]
            case f.Among(term, individuals, name):
                if name is None:
                    return [q.Values(term, individuals)]
                return [
                    q.Select((term, name), group(q.Values(name, individuals), q.Bind(name, term)))
                ]

    def _many_ways(self, paths: tuple[Path, ...], subject: Var, value: Var | IRI) -> q.Union:
        link = self._fresh("link")
        ways = [group(self._along(p, subject, value)) for p in paths if not isinstance(p, Property)]
        for inverse, triple in enumerate(
            [q.Triple(subject, link, value), q.Triple(value, link, subject)]
        ):
            if steps := tuple(
                p.iri for p in paths if isinstance(p, Property) and p.inverse == inverse
            ):
                ways.append(group(q.Values(link, steps), triple))
        return q.union(*ways)

    def _along(self, path: Path, subject: Var, value: Var | IRI) -> q.Triple:
        if isinstance(path, Property):
            return (
                q.Triple(value, path.iri, subject)
                if path.inverse
                else q.Triple(subject, path.iri, value)
            )
        if self._setting.aliases:
            path = map_steps(path, lambda step: choice(step, sequence(step, ALIASES)))
        return q.Triple(subject, path, value)

    def _within(self, graph: IRI | None, triple: q.Triple) -> list[q.Element]:
        if graph == f.TOLD and self._setting.materialized:
            inferred = q.Minus(group(q.InGraph(self._fresh("round"), group(triple))))
            ends = (end for end in (triple.subject, triple.value) if isinstance(end, Var))
            return [q.Select(tuple(dict.fromkeys(ends)), group(triple, inferred))]
        return [triple if graph in (None, f.TOLD) else q.InGraph(graph, group(triple))]

    def _aliased(self, atom: f.Atom) -> q.Select:
        """Lowers the atom over individuals: each name gives way to its representative alias."""
        name = self._fresh("name")
        plain: f.Atom
        match atom:
            case f.RoleAtom() | f.Linked() | f.Pairs():
                if atom.value == atom.subject or isinstance(atom.value, IRI):
                    return self._with_known_end(atom)
                names = {atom.subject: name, atom.value: self._fresh("name")}
                plain = replace(atom, subject=name, value=names[atom.value])
            case f.Among(term, individuals, matched):
                names, plain = {term: matched or name}, f.Among(matched or name, individuals)
            case f.Listed() | f.AnyLink():
                raise AssertionError("shapes are checked with no aliases")
            case _:
                names, plain = {atom.term: name}, replace(atom, term=name)
        lookups = [representative(each, term, self._fresh) for term, each in names.items()]
        optionals, binds = zip(*lookups, strict=True)
        columns = tuple(sorted(f.free_variables(atom)))
        return q.Select(columns, group(*self._plain(plain), *optionals, *binds), distinct=True)

    def _with_known_end(self, atom: f.RoleAtom | f.Linked | f.Pairs) -> q.Select:
        other = self._fresh("value")
        end: q.Element = q.Filter(q.same_term(atom.subject, other))
        if isinstance(atom.value, IRI):
            end = self._aliased(f.Among(other, (atom.value,)))
        where = group(self._aliased(replace(atom, value=other)), end)
        return q.Select((atom.subject,), where, distinct=True)
