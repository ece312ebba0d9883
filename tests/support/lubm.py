"""The Lehigh University Benchmark: its files, and its questions with their reference counts."""

from tests.support.needs import shared

UB = "http://www.lehigh.edu/~zhp2/2004/0401/univ-bench.owl#"
UNIVERSITY, DEPARTMENT = "<http://www.University0.edu>", "<http://www.Department0.University0.edu>"


def of_department(name):
    return f"{DEPARTMENT[:-1]}/{name}>"


PATTERNS = [
    (4, f"?x a ub:GraduateStudent; ub:takesCourse {of_department('GraduateCourse0')}"),
    (
        0,
        (
            "?x a ub:GraduateStudent; ub:memberOf ?d; ub:undergraduateDegreeFrom ?u . "
            "?d a ub:Department; ub:subOrganizationOf ?u . ?u a ub:University"
        ),
    ),
    (6, f"?x a ub:Publication; ub:publicationAuthor {of_department('AssistantProfessor0')}"),
    (
        34,
        f"?x a ub:Professor; ub:worksFor {DEPARTMENT}; ub:name ?n; ub:emailAddress ?e; ub:telephone ?t",
    ),
    (719, f"?x a ub:Person; ub:memberOf {DEPARTMENT}"),
    (7790, "?x a ub:Student"),
    (
        67,
        (
            "?x a ub:Student; ub:takesCourse ?c . ?c a ub:Course . "
            f"{of_department('AssociateProfessor0')} ub:teacherOf ?c"
        ),
    ),
    (
        7790,
        (
            "?x a ub:Student; ub:memberOf ?d; ub:emailAddress ?e . "
            f"?d a ub:Department; ub:subOrganizationOf {UNIVERSITY}"
        ),
    ),
    (
        208,
        (
            "?x a ub:Student; ub:advisor ?a; ub:takesCourse ?c . "
            "?a a ub:Faculty; ub:teacherOf ?c . ?c a ub:Course"
        ),
    ),
    (4, f"?x a ub:Student; ub:takesCourse {of_department('GraduateCourse0')}"),
    (224, f"?x a ub:ResearchGroup; ub:subOrganizationOf {UNIVERSITY}"),
    (15, f"?x a ub:Chair; ub:worksFor ?d . ?d a ub:Department; ub:subOrganizationOf {UNIVERSITY}"),
    (1, f"?x a ub:Person . {UNIVERSITY} ub:hasAlumnus ?x"),
    (5916, "?x a ub:UndergraduateStudent"),
]
COUNTS = [count for count, _ in PATTERNS]
QUERIES = [f"PREFIX ub: <{UB}> SELECT * {{ {pattern} }}" for _, pattern in PATTERNS]


def ontology():
    return shared("data/lubm/univ-bench.owl")


def data():
    return sorted(shared("data/lubm/U1").iterdir())
