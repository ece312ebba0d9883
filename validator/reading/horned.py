"""From OWL's own syntaxes to Turtle. Run as a program, it does so on its streams.

py-horned-owl parses. The mapping to RDF is ours, since its own writes three disjoint classes as two
pairs, and so loses a constraint.
"""

import json
import re
import sys
from itertools import count, pairwise
from typing import Any, Literal, TypeAlias

Syntax: TypeAlias = Literal["omn", "ofn", "owx"]

_NAMESPACES = {
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "owl": "http://www.w3.org/2002/07/owl#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
    "swrl": "http://www.w3.org/2003/11/swrl#",
}
_ENTITIES = {
    "Class": "owl:Class",
    "Datatype": "rdfs:Datatype",
    "ObjectProperty": "owl:ObjectProperty",
    "DataProperty": "owl:DatatypeProperty",
    "AnnotationProperty": "owl:AnnotationProperty",
    "NamedIndividual": "owl:NamedIndividual",
}
# These are named as py-horned-owl names them, less the words Object, Data and Annotation.
_BETWEEN_TWO = {
    "SubClassOf": "rdfs:subClassOf",
    "SubPropertyOf": "rdfs:subPropertyOf",
    "DisjointUnion": "owl:disjointUnionOf",
    "InverseProperties": "owl:inverseOf",
    "PropertyDomain": "rdfs:domain",
    "PropertyRange": "rdfs:range",
    "DatatypeDefinition": "owl:equivalentClass",
    "HasKey": "owl:hasKey",
}
_ALL_ALIKE = {
    "EquivalentClasses": "owl:equivalentClass",
    "EquivalentProperties": "owl:equivalentProperty",
    "SameIndividual": "owl:sameAs",
}
_ALL_APART = {
    "DisjointClasses": ("owl:disjointWith", "owl:AllDisjointClasses"),
    "DisjointProperties": ("owl:propertyDisjointWith", "owl:AllDisjointProperties"),
    "DifferentIndividuals": ("owl:differentFrom", "owl:AllDifferent"),
}
_CARDINALITIES = {"Min": "minQualified", "Max": "maxQualified", "Exact": "qualified"}
_ATOMS = {
    "ClassAtom": ("ClassAtom", "classPredicate"),
    "DataRangeAtom": ("DataRangeAtom", "dataRange"),
    "ObjectPropertyAtom": ("IndividualPropertyAtom", "propertyPredicate"),
    "DataPropertyAtom": ("DatavaluedPropertyAtom", "propertyPredicate"),
    "BuiltInAtom": ("BuiltinAtom", "builtin"),
    "SameIndividualAtom": ("SameIndividualAtom", None),
    "DifferentIndividualsAtom": ("DifferentIndividualsAtom", None),
}
_SORT = re.compile(r"(Object|Data|Annotation)(?=[A-Z])")


def convert(text: str, syntax: Syntax) -> dict[str, Any]:
    """Converts the text. Gives either `turtle` and `prefixes`, or `error`."""
    import pyhornedowl

    try:
        ontology = pyhornedowl.open_ontology_from_string(text, syntax)
        turtle = _Writer(ontology.get_components(), knows_sorts=syntax != "omn").turtle()
        return {"turtle": turtle, "prefixes": dict(iter(ontology.prefix_mapping))}
    except (KeyboardInterrupt, SystemExit):
        raise
    except RecursionError:
        return {"error": "it is nested past the limit of what its parser can hold"}
    # A panic in Rust is no Exception.
    except BaseException as error:
        return {"error": str(error)}


def _kind(part: object) -> str:
    return type(part).__name__


def _fields(part: Any) -> list[Any]:
    renamed = {"from": "source", "to": "target"}
    return [getattr(part, renamed.get(name, name)) for name in part.__match_args__]


def _lowered(name: str) -> str:
    return name[0].lower() + name[1:]


class _Writer:
    """Writes parsed axioms as Turtle.

    Without `knows_sorts`, the parser only guessed whether a property takes literals.
    """

    def __init__(self, components: list[Any], *, knows_sorts: bool) -> None:
        self._components = components
        self._knows_sorts = knows_sorts
        self._lines = [f"PREFIX {name}: <{iri}>" for name, iri in _NAMESPACES.items()]
        self._numbers = count()
        parts = [each.component for each in components]
        names = [each.iri for each in parts if _kind(each) == "OntologyID" and each.iri]
        self._header = self._term(names[0]) if names else "_:ontology"
        self._annotations = {
            self._term(each.first) for each in parts if _kind(each) == "DeclareAnnotationProperty"
        }

    def turtle(self) -> str:
        self._say(self._header, "rdf:type", "owl:Ontology")
        # The parser's order changes from one run to the next.
        for each in sorted(self._components, key=str):
            notes = [(self._term(note.ap), self._term(note.av)) for note in each.ann]
            self._component(each.component, notes)
        return "\n".join(self._lines)

    def _say(
        self, subject: str, link: str, value: str, notes: list[tuple[str, str]] | None = None
    ) -> None:
        self._lines.append(f"{subject} {link} {value} .")
        if notes:
            parts = ("owl:annotatedSource", subject), ("owl:annotatedProperty", link)
            self._node("owl:Axiom", *parts, ("owl:annotatedTarget", value), *notes)

    def _node(self, kind: str | None, *pairs: tuple[str, str]) -> str:
        node = f"_:n{next(self._numbers)}"
        for link, value in (("rdf:type", kind), *pairs) if kind else pairs:
            self._say(node, link, value)
        return node

    def _component(self, part: Any, notes: list[tuple[str, str]]) -> None:
        term, fields = self._term, _fields(part)
        match name := _SORT.sub("", _kind(part)):
            case "OntologyID" | "DocIRI":
                for version in filter(None, fields[1:]):
                    self._say(self._header, "owl:versionIRI", term(version))
            case "Import":
                self._say(self._header, "owl:imports", term(part.first))
            case "OntologyAnnotation":
                self._say(self._header, term(part.first.ap), term(part.first.av))
            case "Assertion":
                link = term(part.ann.ap)
                known = link in self._annotations or link[1:].startswith(
                    (*_NAMESPACES.values(), "urn:owl-icv:")
                )
                # Undeclared, it would read as a fact about its subject.
                self._say(term(part.subject) if known else self._header, link, term(part.ann.av))
            case _ if name.startswith("Declare"):
                self._say(term(part.first), "rdf:type", _ENTITIES[_kind(part.first)])
            case "SubPropertyOf" if isinstance(part.sub, list):
                self._say(term(part.sup), "owl:propertyChainAxiom", term(part.sub), notes)
            case _ if name in _BETWEEN_TWO:
                ends = (part.sub, part.sup) if name.startswith("Sub") else fields
                if "Annotation" not in _kind(part) or term(ends[0]) in self._annotations:
                    self._say(term(ends[0]), _BETWEEN_TWO[name], term(ends[1]), notes)
            case _ if name in _ALL_ALIKE:
                for one, other in pairwise(map(term, part.first)):
                    self._say(one, _ALL_ALIKE[name], other, notes)
            case _ if name in _ALL_APART and len(part.first) == 2:
                self._say(term(part.first[0]), _ALL_APART[name][0], term(part.first[1]), notes)
            case _ if name in _ALL_APART:
                self._node(_ALL_APART[name][1], ("owl:members", term(part.first)), *notes)
            case "ClassAssertion":
                self._say(term(part.i), "rdf:type", term(part.ce), notes)
            case "PropertyAssertion" | "NegativePropertyAssertion":
                self._assertion(part, notes, negative=name.startswith("Negative"))
            case "Rule":
                self._node(
                    "swrl:Imp",
                    ("swrl:body", term(part.body)),
                    ("swrl:head", term(part.head)),
                    *notes,
                )
            case _ if name.endswith("Property"):
                self._say(term(part.first), "rdf:type", f"owl:{name}", notes)
            case _:
                raise ValueError(f"{_kind(part)} is not a kind of axiom in OWL 2")

    def _assertion(self, part: Any, notes: list[tuple[str, str]], *, negative: bool) -> None:
        prop, subject, value = _fields(part)[0], self._term(part.source), self._term(part.target)
        if _kind(prop) == "InverseObjectProperty":
            prop, subject, value = prop.first, value, subject
        if not negative:
            self._say(subject, self._term(prop), value, notes)
            return
        target = "owl:targetValue" if value.startswith('"') else "owl:targetIndividual"
        parts = ("owl:sourceIndividual", subject), ("owl:assertionProperty", self._term(prop))
        self._node("owl:NegativePropertyAssertion", *parts, (target, value), *notes)

    def _term(self, part: Any) -> str:
        match kind := _kind(part):
            case "list":
                rest = "rdf:nil"
                for item in reversed(part):
                    rest = self._node(None, ("rdf:first", self._term(item)), ("rdf:rest", rest))
                return rest
            case "IRI":
                if re.search(r'[\x00-\x20<>"{}|^`\\]', str(part)):
                    raise ValueError(f"{str(part)!r} is not an IRI")
                return f"<{part}>"
            case "AnonymousIndividual":
                return f"_:a{part.first.removeprefix('_:').encode().hex()}"
            case "SimpleLiteral" | "LanguageLiteral" | "DatatypeLiteral":
                return self._literal(part)
            case "Variable":
                name = self._term(part.first)
                self._say(name, "rdf:type", "swrl:Variable")
                return name
            case _ if kind in _ATOMS:
                return self._atom(part, *_ATOMS[kind])
            case "InverseObjectProperty":
                return self._node(None, ("owl:inverseOf", self._term(part.first)))
            case "FacetRestriction":
                facet = _lowered(str(part.f).removeprefix("Facet."))
                return self._node(
                    None,
                    (f"{'rdf' if facet == 'langRange' else 'xsd'}:{facet}", self._term(part.l)),
                )
            case "DatatypeRestriction":
                base, facets = map(self._term, _fields(part))
                return self._node(
                    "rdfs:Datatype", ("owl:onDatatype", base), ("owl:withRestrictions", facets)
                )
        return self._term(part.first) if kind in _ENTITIES else self._expression(part)

    def _atom(self, part: Any, name: str, link: str | None) -> str:
        fields = _fields(part)
        pairs = [(f"swrl:{link}", self._term(fields.pop(0)))] if link else []
        if link == "builtin":
            return self._node(f"swrl:{name}", *pairs, ("swrl:arguments", self._term(part.args)))
        arguments = fields[0] if isinstance(fields[0], tuple) else fields
        pairs += [(f"swrl:argument{n}", self._term(each)) for n, each in enumerate(arguments, 1)]
        return self._node(f"swrl:{name}", *pairs)

    def _literal(self, part: Any) -> str:
        text, language = part.literal, getattr(part, "lang", "")
        datatype = self._term(part.datatype_iri) if _kind(part) == "DatatypeLiteral" else ""
        if datatype == f"<{_NAMESPACES['rdf']}PlainLiteral>":
            # OWL/XML leaves the @ out where there is no tag.
            tagged = re.fullmatch(r"(.*)@([a-zA-Z]{2,3}(?:-\w+)*|)", text, re.S)
            (text, language), datatype = tagged.groups() if tagged else (text, ""), ""
        if datatype == f"<{_NAMESPACES['xsd']}float>" and not self._knows_sorts:
            # Manchester syntax's mark of a float is no part of the number.
            text = re.sub(r"(?<=[0-9.])[fF]$", "", text)
        if not re.fullmatch(r"[A-Za-z0-9-]*", language):
            raise ValueError(f"{language!r} is not a language tag")
        quoted = json.dumps(text, ensure_ascii=False)
        return (
            f"{quoted}@{language}" if language else f"{quoted}^^{datatype}" if datatype else quoted
        )

    def _expression(self, part: Any) -> str:
        is_data, name = _kind(part).startswith("Data"), _SORT.sub("", _kind(part))
        if name.endswith("Cardinality"):
            return self._cardinality(part, name.removesuffix("Cardinality"), is_data=is_data)
        first, *rest = map(self._term, _fields(part))
        if name.endswith("Of"):
            link = "datatypeComplementOf" if is_data and name == "ComplementOf" else _lowered(name)
            return self._node("rdfs:Datatype" if is_data else "owl:Class", (f"owl:{link}", first))
        demand = f"owl:{_lowered(name)}", rest[0] if rest else "true"
        return self._node("owl:Restriction", ("owl:onProperty", first), demand)

    def _cardinality(self, part: Any, bound: str, *, is_data: bool) -> str:
        prop, filler = map(self._term, _fields(part)[1:])
        link, number = (
            f"owl:{_CARDINALITIES[bound]}Cardinality",
            f'"{part.n}"^^xsd:nonNegativeInteger',
        )
        pairs = [(link, number), ("owl:onDataRange" if is_data else "owl:onClass", filler)]
        if filler == f"<{_NAMESPACES['owl']}Thing>" and not self._knows_sorts:
            pairs = [(link.replace("qualifiedC", "c").replace("Qualified", ""), number)]
        return self._node("owl:Restriction", ("owl:onProperty", prop), *pairs)


if __name__ == "__main__":
    json.dump(convert(*json.load(sys.stdin)), sys.stdout)
