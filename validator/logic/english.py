"""Small pieces of English that every message uses."""

import re
from collections.abc import Iterable

MOST_LISTED = 5
_LIKE_YOU = re.compile("uni|us_|eu|u[^aeiounp][aeiou]")


def counted(number: int, noun: str) -> str:
    """Gives "1 axiom" or "1,200 axioms"."""
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def agreeing(number: int, singular: str, plural: str) -> str:
    """Picks the form that agrees with the number."""
    return singular if number == 1 else plural


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[:most]}..."


def with_article(name: str) -> str:
    if name.startswith("'in ("):
        # A class of our own, which stands for an expression.
        return name[1:-1]
    word = name.strip("'<:").lower()
    # Letters that are spelt out, and vowels that sound like "you".
    vowel = word.startswith((*"aeiou", "xsd:", "rdf")) and not _LIKE_YOU.match(word)
    return f"an {name}" if vowel else f"a {name}"


def listed(items: Iterable[str], last: str = ", ", most: int = MOST_LISTED) -> str:
    """Joins the first few with commas, and with `last` before the final one."""
    shown = list(items)
    if len(shown) > most:
        return f"{', '.join(shown[:most])} and {len(shown) - most:,} more"
    return last.join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
