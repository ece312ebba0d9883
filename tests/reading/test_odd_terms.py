"""An odd IRI or language tag costs a warning, and what a parser drops is named."""

import json
import os
import random
import threading

import pytest

import validator
from tests.support import stores
from validator.logic.stand_ins import original_iri, original_tag
from validator.reading.files import RdfFile, from_oxigraph
from validator.reading.oddities import storable_iri, storable_tag

EX = "http://example.org/"
ODD = [f"{EX}a#b#c", f"{EX}a b", f"{EX}{{id}}", f"{EX}100%", "http://host:port/x", f'{EX}x"|^`']
TITLED = ":S sh:targetClass :Book ; sh:property [ sh:path :title ; sh:minCount 1 ] ."
RDF_XML = (
    '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:ex="http://example.org/">'
    "\n{}\n</rdf:RDF>"
)
TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
WITH_AN_ODD_BOOK = {
    "d.ttl": f"@prefix : <{EX}> .\n<IRI> a :Book .",
    "d.nt": f"\n<IRI> {TYPE} <{EX}Book> .",
    "d.nq": f"\n<IRI> {TYPE} <{EX}Book> <IRI> .",
    "d.rdf": RDF_XML.format('<ex:Book rdf:about="IRI"/>'),
    "d.jsonld": f'{{"@type": "{EX}Book",\n"@id": "IRI"}}',
    "d.ofn": f"Ontology(<{EX}o>\nClassAssertion(<{EX}Book> <IRI>))",
    "d.omn": f"Ontology: <{EX}o>\nIndividual: <IRI> Types: <{EX}Book>",
    "d.owx": '<Ontology xmlns="http://www.w3.org/2002/07/owl#"><ClassAssertion>\n'
    f'<Class IRI="{EX}Book"/><NamedIndividual IRI="IRI"/></ClassAssertion></Ontology>',
}


@pytest.fixture
def on_file(write, tmp_path):
    def on_file(name, text, constraints=TITLED):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return validator.check(write(constraints), data=tmp_path / name)

    return on_file


def foci(report):
    return sorted(sample.focus for each in report.constraints for sample in each.samples)


@pytest.mark.parametrize("name", WITH_AN_ODD_BOOK)
@pytest.mark.parametrize("iri", ODD[:4])
def test_an_odd_violator_is_found_and_explained_in_every_syntax(on_file, name, iri):
    report = on_file(
        name, WITH_AN_ODD_BOOK[name].replace("IRI>", f"{iri}>").replace('"IRI"', f'"{iri}"')
    )
    assert foci(report) == [iri]
    assert "not explained" not in report.constraints[0].samples[0].message
    [warning] = report.warnings
    assert name in warning
    assert f"<{iri}> (line 2)" in warning


@pytest.mark.parametrize("iri", ODD)
@pytest.mark.parametrize("reasoning", ["store", "materialize", "rewrite"])
def test_an_odd_iri_can_be_a_class_a_property_and_a_shape(check, embedded, iri, reasoning):
    shapes = (
        f"<{iri}S> sh:targetClass <{iri}C> ; sh:property [ sh:path <{iri}p> ; sh:in (<{iri}>) ] ."
    )
    data = f"""<{iri}D> rdfs:subClassOf <{iri}C> .
        :good a <{iri}C> ; <{iri}p> <{iri}> . :bad a <{iri}D> ; <{iri}p> <{iri}x> ."""
    report = check(embedded, shapes, data, reasoning=reasoning)
    assert foci(report) == [f"{EX}bad"]
    assert report.constraints[0].population == 2
    assert "odd-iri" not in report.constraints[0].samples[0].message


def test_patterns_see_the_text_that_was_written(check, embedded):
    shapes = """:S sh:targetSubjectsOf :see ; sh:property [ sh:path :see ; sh:pattern "^http[^ ]*$" ] ."""
    data = f":a :see <{EX}a b> . :b :see <{EX}a%20b> . :c :see <{EX}a#b#c> ."
    assert foci(check(embedded, shapes, data)) == [f"{EX}a"]


def test_an_odd_language_tag_is_compared_as_written(check, embedded):
    shapes = """:S sh:targetSubjectsOf :name ; sh:property [ sh:path :name ;
        sh:languageIn ("zh") ; sh:in ("x"@zh-classical "y"@zh-classical) ] ."""
    report = check(embedded, shapes, ':a :name "x"@zh-classical . :b :name "x"@en-classicalish .')
    assert foci(report) == [f"{EX}b", f"{EX}b"]
    assert any("@zh-classical (line 8), @en-classicalish" in each for each in report.warnings)


def test_xml_may_have_any_tag_or_an_empty_one(on_file):
    books = """<ex:Book rdf:about="http://example.org/a"><ex:title xml:lang="en_US">x</ex:title></ex:Book>
        <ex:Book rdf:about="http://example.org/b"><ex:title xml:lang="">x</ex:title></ex:Book>"""
    shapes = ":S sh:targetClass :Book ; sh:property [ sh:path :title ; sh:datatype xsd:string ] ."
    report = on_file("d.rdf", RDF_XML.format(books), shapes)
    assert foci(report) == [f"{EX}a"]
    assert '"x"@en_us' in report.constraints[0].samples[0].message


@pytest.mark.parametrize(
    "broken",
    [
        ':b :p "two\nlines" .',
        f":b :p <{EX}open .\n:c :p <{EX}c> .",
        f":b :p <{EX}o , <{EX}c> .",
        ":b :p .",
    ],
)
def test_a_real_error_after_an_odd_iri_stays_an_error(on_file, broken):
    report = on_file("d.ttl", f"@prefix : <{EX}> .\n<{EX}a b> a :Book .\n{broken}")
    assert report.exit_code() == 2
    assert "d.ttl, line 3" in report.error


def test_many_odd_iris_make_one_short_warning(check, embedded):
    data = "".join(f"<{EX}a {n}> a :Book ; :by [ :name 1 ] .\n" for n in range(50))
    report = check(embedded, TITLED, data)
    assert report.constraints[0].violations == 50
    [warning] = report.warnings
    assert "and 47 more" in warning


def test_a_constraint_file_keeps_its_warnings(write):
    path = write(f"<{EX}a#b#c> a sh:NodeShape .")
    file = RdfFile.at(path, None)
    [quad] = file.quads_in(path)
    assert from_oxigraph(quad.subject).value == f"{EX}a#b#c"
    assert f"<{EX}a#b#c> (line 8)" in file.warnings[0]


def test_stand_ins_lead_back_to_any_text():
    draw = random.Random(1)
    for _ in range(300):
        text = "".join(draw.choices('ab#%<>"\\ {}_-é\n', k=draw.randint(1, 12)))
        assert original_iri(storable_iri(EX + text)) == EX + text
        assert original_tag(storable_tag(text)) == text


def test_an_iri_can_not_end_its_brackets_in_a_query(check, embedded):
    iri = f"{EX}x\\u003E}}UNION{{?x?p?o}}#"
    report = check(embedded, TITLED, f"<{iri}> a :Book . :other :p 1 .")
    assert foci(report) == [f"{EX}x>}}UNION{{?x?p?o}}#"]


def test_on_an_endpoint_an_unwritable_iri_costs_only_what_names_it(check, fuseki):
    shapes = (
        f"{TITLED} :T sh:targetClass :Book ; sh:property [ sh:path <{EX}a b> ; sh:maxCount 0 ] ."
    )
    report = check(fuseki, shapes, ":a a :Book .")
    assert foci(report) == [f"{EX}a"]
    [lost] = [each for each in report.constraints if not each.succeeded]
    assert f"<{EX}a b>" in lost.reason


@pytest.mark.parametrize("name", ["ex:a", "ex:a b"])
def test_dropped_keys_are_named(on_file, name):
    document = {"@context": {"ex": EX, "note": None}, "@id": name, "@type": "ex:Book"}
    report = on_file("d.jsonld", json.dumps(document | {"title": "x", "@Type": "x", "note": 1}))
    assert foci(report) == [name.replace("ex:", EX)]
    assert '"title" (line 1), "@Type" (line 1). Their statements were dropped' in report.warnings[0]


def test_relative_ids_and_types_in_json_ld_are_named(on_file):
    books = [{"@id": f"{EX}a", "@type": f"{EX}Book"}, {"@id": "b", "@type": "Book"}]
    [warning] = on_file("d.jsonld", json.dumps(books)).warnings
    assert '"b" (line 1), "Book" (line 1)' in warning


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("d.ttl", f"@prefix ex: <{EX}> . ex:a a ex:Book .\nex:b a <ex:Book> ."),
        ("d.rdf", RDF_XML.format('<ex:Book><rdf:type rdf:resource="ex:Book"/></ex:Book>')),
        ("d.jsonld", f'{{"@context": {{"ex": "{EX}v"}},\n"@type": ["ex:Book", "{EX}Book"]}}'),
        (
            "d.ofn",
            f"Prefix(ex:=<{EX}>) Ontology(ClassAssertion(ex:Book ex:a)\nClassAssertion(<ex:Book> ex:b))",
        ),
    ],
)
def test_a_prefixed_name_that_stands_as_an_iri_is_named(on_file, name, text):
    [warning] = on_file(name, text).warnings
    assert "<ex:Book> (line 2)" in warning


def test_real_schemes_and_text_in_strings_are_no_prefixed_names(on_file):
    data = f"""{stores.PREFIXES} PREFIX geo: <{EX}geo#> PREFIX http: <{EX}http#>
        :a a :Book ; :title "<sh:x>" ; :at <geo:48.2,16.3>, <{EX}b> ."""
    assert on_file("d.ttl", data).warnings == ()


def test_on_an_endpoint_an_odd_violator_is_counted_and_named(check, fuseki):
    report = check(fuseki, TITLED, f"<{EX}a|b> a :Book . <{EX}a#b#c> a :Book . :d a :Book .")
    assert foci(report) == [f"{EX}a#b#c", f"{EX}a|b", f"{EX}d"]


def test_a_pipe_may_have_an_odd_iri(write, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    text = f"<{EX}a b> a <{EX}Book> ."
    threading.Thread(target=pipe.write_text, args=[text], daemon=True).start()
    assert foci(validator.check(write(TITLED), data=pipe)) == [f"{EX}a b"]


def test_a_relative_iri_in_owl_xml_is_no_odd_iri(on_file):
    [warning] = on_file("d.owx", WITH_AN_ODD_BOOK["d.owx"].replace('"IRI"', '"b1"')).warnings
    assert "a relative IRI" in warning
