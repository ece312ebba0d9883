"""Text for people, in colour on a terminal."""

from collections.abc import Iterable

from rich.console import Console
from rich.text import Text


def print_lines(lines: Iterable[Text]) -> None:
    console, given = Console(soft_wrap=True, highlight=False), list(lines)
    if given and console.is_terminal:
        console.print(Text("\n").join(given))
    elif given:
        print("\n".join(line.plain for line in given), flush=True)


def print_target_name(name: str, *, is_first: bool) -> None:
    heading = Text(f"== {name} ==", "bold")
    print_lines([heading] if is_first else [Text(), heading])
