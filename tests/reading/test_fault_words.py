"""A bad pattern or query is refused with the word at fault."""

import pytest

from validator.compiler.sparql.patterns import portable_search
from validator.errors import UnsupportedError
from validator.reading.sparql import BadQueryError, parse_query


@pytest.mark.parametrize(
    ("pattern", "fault"),
    [
        ("^(x[0-9]+$", "is malformed: missing ), unterminated subpattern, at character 2"),
        (r"\p{L}[a-", "is malformed: unterminated character set, at character 6"),
        ("*a", "is malformed: nothing to repeat"),
        ("[z-a]", "is malformed: bad character range z-a"),
        ("a{x}", "is malformed: a { starts no count"),
        (r"\(?=a)", "is malformed: unbalanced parenthesis"),
        ("a(?!b)", "has look-around, (?!,"),
        ("(?<=a+)b", "has look-around, (?<=,"),
        (r"(a)\1", r"has a back-reference, \1,"),
        (r"\p{Nope}", r"has \p{Nope},"),
        (r"\i\c*", r"has \i,"),
    ],
)
def test_a_pattern_is_blamed_for_what_it_has(pattern, fault):
    with pytest.raises(UnsupportedError) as refusal:
        portable_search(pattern, "", for_java=False)
    assert fault in str(refusal.value)


@pytest.mark.parametrize(
    ("line", "column", "fault"),
    [
        ("FILTER (LENGTH(?o) > 1)", 9, "'LENGTH' is not expected here; did you mean STRLEN?"),
        ("\tFILTR (?o)", 2, "'FILTR' is not expected here; did you mean FILTER?"),
        ("FILTER (?o > 1 AND ?o < 2)", 16, "'AND' is not expected here; did you mean &&?"),
        ("FILTER (?o == 1)", 12, "'==' is not expected here; did you mean =?"),
        ("FILTER (strlength(?o))", 9, "'strlength' is not expected here; did you mean STRLEN?"),
        ("?s :p ?o ?extra .", 10, "'?extra' is not expected here"),
        ("?s name ?o", 4, "'name' is not expected here"),
        ("?s :p 'open", 7, "a string is not closed"),
        ("FILTER (?o > 1 }", 16, "'}' is not expected here"),
    ],
)
def test_a_syntax_error_names_its_word_and_place(line, column, fault):
    query = f"SELECT ?s {{ # LENGTH\n FILTER NOT EXISTS {{\n ?s :p ?o .\n{line}\n }} }}"
    with pytest.raises(BadQueryError) as refusal:
        parse_query(query)
    assert refusal.value.place == f", line 4, column {column}"
    assert fault in str(refusal.value)


@pytest.mark.parametrize(
    ("query", "fault"),
    [("SELECT ?s { ?s :p ?o", "it ends too soon"), ("SELECT ?s { ?s :p ?o } }", "'}' is not")],
)
def test_a_bracket_too_few_or_too_many_is_named(query, fault):
    with pytest.raises(BadQueryError, match=fault):
        parse_query(query)
