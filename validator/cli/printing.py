"""Text for people, in colour on a terminal."""

from collections.abc import Iterable, Mapping

from rich.console import Console
from rich.text import Text


def print_sections(sections: Mapping[str, Iterable[Text]], *, with_names: bool) -> None:
    console = Console(soft_wrap=True, highlight=False)
    for index, (name, section) in enumerate(sections.items()):
        lines = list(section)
        if with_names:
            lines.insert(0, Text("\n" * bool(index) + f"== {name} ==", "bold"))
        if console.is_terminal:
            console.print(Text("\n").join(lines))
        else:
            print("\n".join(line.plain for line in lines))
