"""Short ways to write restrictions, and to read reports."""


def on(prop, demand):
    return f"[a owl:Restriction; owl:onProperty {prop}; owl:{demand}]"


def facets(datatype, *limits):
    listed = " ".join(f"[{limit}]" for limit in limits)
    return f"[a rdfs:Datatype; owl:onDatatype {datatype}; owl:withRestrictions ({listed})]"


HAS_PRODUCER = f":Product rdfs:subClassOf {on(':hasProducer', 'someValuesFrom :Producer')} ."
HAS_PRODUCER_ID = "Product-hasProducer-some-Producer"
ONE_PRODUCER = f":Product rdfs:subClassOf {on(':hasProducer', 'maxCardinality 1')} ."
ONE_PRODUCER_ID = "Product-hasProducer-max-1"


def violators(report):
    """Returns the local names of those who violate the report's one constraint."""
    (result,) = report.constraints
    assert result.succeeded, result.reason
    assert result.violations == len(result.samples)
    return {sample.focus.removeprefix("http://example.org/") for sample in result.samples}
