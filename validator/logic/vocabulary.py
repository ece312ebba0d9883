"""The built-in namespaces, and which of their terms describe an ontology rather than data."""

from validator.logic.terms import IRI


class Namespace:
    def __init__(self, base: str) -> None:
        self.base = base

    def __getattr__(self, name: str) -> IRI:
        if name.startswith("__"):
            raise AttributeError(name)
        iri = IRI(self.base + name)
        setattr(self, name, iri)
        return iri

    def terms(self, names: str) -> tuple[IRI, ...]:
        return tuple(IRI(self.base + name) for name in names.split())


RDF = Namespace("http://www.w3.org/1999/02/22-rdf-syntax-ns#")
RDFS = Namespace("http://www.w3.org/2000/01/rdf-schema#")
OWL = Namespace("http://www.w3.org/2002/07/owl#")
XSD = Namespace("http://www.w3.org/2001/XMLSchema#")
SWRL = Namespace("http://www.w3.org/2003/11/swrl#")
SH = Namespace("http://www.w3.org/ns/shacl#")
ICV = Namespace("urn:owl-icv:")

PREFIXES = {"rdf": RDF.base, "rdfs": RDFS.base, "owl": OWL.base, "xsd": XSD.base, "icv": ICV.base}
BUILT_IN_NAMESPACES = (*PREFIXES.values(), SWRL.base)

# The embedded store puts this before the datatype of a literal that it would otherwise rewrite.
AS_WRITTEN = ICV.base + "as-written:"

CLASS_TYPES = (OWL.Class, RDFS.Class, OWL.Restriction, OWL.DeprecatedClass)
DATATYPE_TYPES = (RDFS.Datatype, OWL.DataRange)
CHARACTERISTIC_TYPES = OWL.terms(
    "FunctionalProperty InverseFunctionalProperty TransitiveProperty SymmetricProperty "
    "AsymmetricProperty ReflexiveProperty IrreflexiveProperty"
)
PROPERTY_TYPES = (
    RDF.Property,
    *OWL.terms("ObjectProperty DatatypeProperty AnnotationProperty"),
    *OWL.terms("OntologyProperty DeprecatedProperty"),
)
SCHEMA_TYPES = (
    *CLASS_TYPES,
    *DATATYPE_TYPES,
    *PROPERTY_TYPES,
    *CHARACTERISTIC_TYPES,
    *OWL.terms("Ontology Axiom Annotation NegativePropertyAssertion"),
    *OWL.terms("AllDifferent AllDisjointClasses AllDisjointProperties"),
)
# The subject of each of these is a class or a property, declared or not.
SCHEMA_PREDICATES = (
    *RDFS.terms("subClassOf subPropertyOf domain range"),
    *OWL.terms("equivalentClass disjointWith disjointUnionOf hasKey onProperty"),
    *OWL.terms("intersectionOf unionOf complementOf oneOf"),
    *OWL.terms("equivalentProperty inverseOf propertyDisjointWith propertyChainAxiom"),
)
RESTRICTION_PARTS = (
    *OWL.terms("onProperty onProperties onClass onDataRange"),
    *OWL.terms("someValuesFrom allValuesFrom hasValue hasSelf"),
    *OWL.terms("minCardinality maxCardinality cardinality"),
    *OWL.terms("minQualifiedCardinality maxQualifiedCardinality qualifiedCardinality"),
)
TOP_PROPERTIES = OWL.terms("topObjectProperty topDataProperty")
BOTTOM_PROPERTIES = OWL.terms("bottomObjectProperty bottomDataProperty")
ANNOTATION_PREDICATES = (
    *RDFS.terms("label comment seeAlso isDefinedBy"),
    *OWL.terms("versionInfo deprecated priorVersion backwardCompatibleWith incompatibleWith"),
)


def is_built_in(iri: IRI) -> bool:
    return iri.value.startswith(BUILT_IN_NAMESPACES)
