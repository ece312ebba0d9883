"""The W3C's OWL 2 test cases, each with its ontologies as files and the profiles that it is in."""

import rdflib

from tests.support.needs import shared
from validator.errors import InputError
from validator.reading.declarations import read_strictly
from validator.reading.imports import Importing
from validator.reasoning.profiles.membership import find_profiles

TEST = rdflib.Namespace("http://www.w3.org/2007/OWL/testOntology#")
PARTS = ("Premise", "Conclusion", "NonConclusion")
PROFILES = ("EL", "QL", "RL")


def cases(folder):
    """Yields a name, the labelled profiles, and those that all of its ontologies are found to be in."""
    graph = rdflib.Graph().parse(shared("data/owl2-profiles/all.rdf"))
    for test, name in sorted(graph.subject_objects(TEST.identifier), key=lambda pair: pair[1]):
        texts = [
            text for part in PARTS for text in graph.objects(test, TEST[f"rdfXml{part}Ontology"])
        ] or [text for part in PARTS for text in graph.objects(test, TEST[f"fs{part}Ontology"])]
        catalog = ""
        for number, imported in enumerate(graph.objects(test, TEST.importedOntology)):
            (folder / f"{number}.rdf").write_text(
                graph.value(imported, TEST.rdfXmlInputOntology).strip()
            )
            catalog += f'<uri name="{graph.value(imported, TEST.importedOntologyIRI)}" uri="{number}.rdf"/>'
        (folder / "catalog-v001.xml").write_text(f"<catalog>{catalog}</catalog>")
        found = set(PROFILES)
        for text in texts:
            (folder / "test.rdf").write_text(text.strip())
            try:
                profiles = find_profiles(*read_strictly([folder / "test.rdf"], Importing()))
                found &= set(filter(profiles.includes, PROFILES))
            except InputError:
                found = set()
        labels = {str(each).removeprefix(TEST) for each in graph.objects(test, TEST.profile)}
        yield str(name), labels, found
