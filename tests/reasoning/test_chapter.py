"""The worked examples of "Querying data through ontologies", in Web Data Management."""

import pytest

from tests.support.owl import on

FIGURE_8_8 = """
:dupond a :Professor; :Leads :infoDept . :durand :ResponsibleOf :ue111; :Leads :csDept .
:paul :TeachesTo :pierre; :EnrolledIn :infoDept .
:pierre a :Undergrad; :EnrolledIn :infoDept; :RegisteredIn :ue111 .
:ue111 a :CSCourse; :OfferedBy :infoDept . :jim :EnrolledIn :csDept . :csDept a :TeachingDept .
"""
FIGURE_8_1 = FIGURE_8_8 + ":paul a :PhDStudent ."
FIGURE_8_2 = """
:AcademicStaff rdfs:subClassOf :Staff . :Professor rdfs:subClassOf :AcademicStaff .
:Lecturer rdfs:subClassOf :AcademicStaff . :PhDStudent rdfs:subClassOf :Lecturer, :Student .
:TeachesIn rdfs:domain :AcademicStaff; rdfs:range :Course .
:ResponsibleOf rdfs:domain :Professor; rdfs:range :Course; rdfs:subPropertyOf :TeachesIn .
:TeachesTo rdfs:domain :AcademicStaff; rdfs:range :Student .
:Leads rdfs:domain :AdminStaff; rdfs:range :Dept . :RegisteredIn rdfs:domain :Student; rdfs:range :Course .
"""
FIGURE_8_6 = f"""{FIGURE_8_2}
:Professor rdfs:subClassOf {on(":TeachesIn", "someValuesFrom owl:Thing")} .
:Course rdfs:subClassOf {on("[owl:inverseOf :RegisteredIn]", "someValuesFrom owl:Thing")} .
:Student owl:disjointWith :Staff . :ResponsibleOf a owl:InverseFunctionalProperty .
"""
FIGURE_8_3 = {
    "AdminStaff": "dupond durand",
    "Dept": "infoDept csDept",
    "Professor": "dupond durand",
    "Course": "ue111",
    "AcademicStaff": "dupond durand paul",
    "Staff": "dupond durand paul",
    "Student": "paul pierre",
    "Lecturer": "paul",
}
# Figure 8.7 closes `Student ⊑ ¬Staff` under the inclusions: each of these clashes with each of those.
STUDENTS = [":x a :Student .", ":x a :PhDStudent .", ":t :TeachesTo :x .", ":x :RegisteredIn :c ."]
STAFF = [
    ":x a :Staff .",
    ":x a :AcademicStaff .",
    ":x a :Professor .",
    ":x a :Lecturer .",
    ":x :TeachesIn :d .",
    ":x :ResponsibleOf :d .",
    ":x :TeachesTo :s .",
]
ANY = ":Dept rdfs:subClassOf :Dept ."
TEACHERS = "SELECT ?x { ?x :TeachesIn ?y . ?z :RegisteredIn ?y; a :Student }"


def test_saturation_of_figure_8_3(way, write):
    way.store.load(FIGURE_8_1)
    answers = way.answers(
        write(FIGURE_8_2), *(f"SELECT ?x {{ ?x a :{cls} }}" for cls in FIGURE_8_3)
    )

    assert [{x for (x,) in rows} for rows, _ in answers] == [
        set(each.split()) for each in FIGURE_8_3.values()
    ]


@pytest.mark.parametrize("student", STUDENTS)
def test_closure_of_figure_8_7(reason, student):
    data = "".join(
        (student + staff).replace(":x", f":x{n}").replace(":d ", f":d{n} ")
        for n, staff in enumerate(STAFF)
    )

    (clash,) = reason(FIGURE_8_6, ANY, data + ":fine a :Student . :also a :Staff .").clashes

    assert clash.axiom == "Staff DisjointWith Student"
    assert [sample.focus[-2:] for sample in clash.samples] == [f"x{n}" for n in range(len(STAFF))]


def test_paul_makes_the_data_inconsistent(reason):
    report = reason(FIGURE_8_6, ANY, FIGURE_8_1)

    assert (report.status, report.consistent, report.exit_code("error")) == ("violated", False, 1)
    assert report.constraints[0].exact is False
    assert [sample.message for sample in report.clashes[0].samples] == [
        "paul is a Staff and a Student, and may be only one of these. Inferred: it is a Staff, by "
        "`PhDStudent SubClassOf Lecturer`, `Lecturer SubClassOf AcademicStaff` and "
        "`AcademicStaff SubClassOf Staff`; it is a Student, by `PhDStudent SubClassOf Student`"
    ]
    assert reason(FIGURE_8_6, ANY, FIGURE_8_8).consistent is True


def test_two_people_responsible_for_one_course(reason, way):
    data = FIGURE_8_8 + ":dupond :ResponsibleOf :ue111 ."

    report = reason(FIGURE_8_6, ANY, data)

    if way.mode == "rewrite":
        assert [(c.axiom, c.violations) for c in report.clashes] == [
            ("ResponsibleOf InverseFunctional", 2)
        ]
    else:
        assert report.consistent
        assert (
            "ResponsibleOf InverseFunctional made several names one individual"
            in report.warnings[0]
        )
    assert not reason(FIGURE_8_6 + ":dupond owl:differentFrom :durand .", ANY, data).consistent


def test_reformulation_of_figure_8_9(way, write):
    way.store.load(FIGURE_8_8)
    ((rows, found),) = way.answers(write(FIGURE_8_6), TEACHERS)
    assert (rows, found.exact) == ({("dupond",), ("durand",)}, True)

    # One individual for each way into the figure's last rows, and one that only resembles them.
    way.store.load(
        ":q12 :TeachesIn :a . :q13 :ResponsibleOf :b . :q14 a :Professor . :no a :Lecturer ."
    )
    ((rows, _),) = way.answers(write(FIGURE_8_6), TEACHERS)
    assert rows == {("q12",), ("q13",), ("q14",)}


def test_a_key_under_an_inclusion_is_called_not_exact(way, write):
    """The chapter shows that this has no finite rewriting."""
    some = on(":R", "someValuesFrom owl:Thing")
    ontology = (
        f":R rdfs:subPropertyOf :P; rdfs:range {some} . "
        f":P a owl:FunctionalProperty . :S rdfs:subClassOf {some} ."
    )
    way.store.load(":a a :S; :P :b .")

    ((_, found),) = way.answers(write(ontology), "SELECT ?x { ?z :R ?x }")

    assert found.exact is False
