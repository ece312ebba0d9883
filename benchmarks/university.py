"""Data shaped like LUBM's, by its generator's profile, with faults planted at a known rate."""

import random
from collections.abc import Iterator

from benchmarks.rules import TYPE, Rule, Statement

FAULT_RATE = 0.002
_FACULTY = {
    # How many to a department, and how many publications each.
    "FullProfessor": ((7, 10), (15, 20)),
    "AssociateProfessor": ((10, 14), (10, 18)),
    "AssistantProfessor": ((8, 11), (5, 10)),
    "Lecturer": ((5, 7), (0, 5)),
}


def ub(name: str) -> str:
    return f"<http://example.org/university#{name}>"


PARENTS = {
    ub(sub): ub(sup)
    for sup, subs in {
        "Professor": "FullProfessor AssociateProfessor AssistantProfessor",
        "Faculty": "Professor Lecturer",
        "Student": "UndergraduateStudent GraduateStudent",
        "Person": "Faculty Student",
        "Course": "GraduateCourse",
    }.items()
    for sub in subs.split()
}
RULES = [
    Rule("advised", ub("GraduateStudent"), ub("advisor"), "some", ub("Professor")),
    Rule("employed", ub("Faculty"), ub("worksFor"), "some", ub("Department")),
    Rule("teaches", ub("Faculty"), ub("teacherOf"), "some", ub("Course")),
    Rule("authored", ub("Publication"), ub("publicationAuthor"), "some", ub("Faculty")),
    Rule("takes-courses", ub("UndergraduateStudent"), ub("takesCourse"), "only", ub("Course")),
    Rule(
        "graduate-courses", ub("GraduateStudent"), ub("takesCourse"), "only", ub("GraduateCourse")
    ),
    Rule("two-courses", ub("UndergraduateStudent"), ub("takesCourse"), "min", "2"),
    Rule("four-courses", ub("UndergraduateStudent"), ub("takesCourse"), "max", "4"),
    Rule("one-department", ub("Student"), ub("memberOf"), "exactly", "1"),
    Rule("one-advisor", ub("Student"), ub("advisor"), "max", "1"),
    Rule("in-a-department", ub("ResearchGroup"), ub("subOrganizationOf"), "min", "1"),
    Rule("email-is-text", ub("Faculty"), ub("emailAddress"), "strings"),
]


class Department:
    """One department's data: about 6,700 statements, which refer to no other department."""

    def __init__(self, number: int) -> None:
        self._rng = random.Random(number)
        self._base = f"http://example.org/university{number // 20}/department{number % 20}"
        self._iri = f"<{self._base}>"
        self._count = 0
        self.statements: list[Statement] = [(self._iri, TYPE, ub("Department"))]
        self._courses: dict[str, list[str]] = {"Course": [], "GraduateCourse": []}
        self._professors: list[str] = []
        self._papers: list[str] = []
        faculty = sum(self._faculty(rank) for rank in _FACULTY)
        for _ in range(faculty * self._rng.randint(8, 14)):
            self._student("UndergraduateStudent", "Course", (2, 4), advised=0.2)
        for _ in range(faculty * self._rng.randint(3, 4)):
            student = self._student("GraduateStudent", "GraduateCourse", (1, 3), advised=1)
            for paper in self._rng.sample(self._papers, self._rng.randint(0, 5)):
                self.statements.append((paper, ub("publicationAuthor"), student))
        for _ in range(self._rng.randint(10, 20)):
            self._link(self._new("ResearchGroup"), "subOrganizationOf", self._iri)

    def _new(self, cls: str) -> str:
        self._count += 1
        iri = f"<{self._base}/{cls}{self._count}>"
        self.statements += [(iri, TYPE, ub(cls)), (iri, ub("name"), f'"{cls}{self._count}"')]
        return iri

    def _person(self, cls: str) -> str:
        person = self._new(cls)
        email = f'"person{self._count}@{self._base[7:]}"'
        if self._rng.random() < FAULT_RATE:
            email = f'"{self._count}"^^<http://www.w3.org/2001/XMLSchema#integer>'
        self.statements += [
            (person, ub("emailAddress"), email),
            (person, ub("telephone"), '"xxx-xxxx"'),
        ]
        return person

    def _link(self, subject: str, prop: str, value: str) -> None:
        """Adds a statement, or now and then a fault: no value, a wrong one, or one too many."""
        values = [value]
        if self._rng.random() < FAULT_RATE:
            stray = f"<{self._base}/stray{len(self.statements)}>"
            values = self._rng.choice([[], [stray], [value, stray]])
        self.statements += [(subject, ub(prop), each) for each in values]

    def _faculty(self, rank: str) -> int:
        members, papers = _FACULTY[rank]
        count = self._rng.randint(*members)
        for _ in range(count):
            person = self._person(rank)
            if rank != "Lecturer":
                self._professors.append(person)
            self._link(person, "worksFor", self._iri)
            for degree in ("undergraduate", "masters", "doctoral"):
                self._link(
                    person,
                    f"{degree}DegreeFrom",
                    f"<http://example.org/university{self._rng.randrange(1000)}>",
                )
            for kind, courses in self._courses.items():
                for _ in range(self._rng.randint(1, 2)):
                    courses.append(self._new(kind))
                    self._link(person, "teacherOf", courses[-1])
            for _ in range(self._rng.randint(*papers)):
                self._papers.append(self._new("Publication"))
                self._link(self._papers[-1], "publicationAuthor", person)
        return count

    def _student(self, cls: str, kind: str, load: tuple[int, int], advised: float) -> str:
        student = self._person(cls)
        self._link(student, "memberOf", self._iri)
        for course in self._rng.sample(self._courses[kind], self._rng.randint(*load)):
            self._link(student, "takesCourse", course)
        if self._rng.random() < advised:
            self._link(student, "advisor", self._rng.choice(self._professors))
        return student


def inferred_types(statements: list[Statement], parents: dict[str, str]) -> Iterator[Statement]:
    for subject, predicate, cls in statements:
        while predicate == TYPE and cls in parents:
            cls = parents[cls]
            yield subject, TYPE, cls
