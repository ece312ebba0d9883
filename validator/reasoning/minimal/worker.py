"""clingo, in a process of its own so that it can be held to a time and a size.

It reads a job and then its parts from standard input, one JSON line each, and answers each in turn.
"""

import faulthandler
import json
import sys
from collections.abc import Iterator, Sequence
from typing import Any

import clingo


def _plain(symbol: clingo.Symbol) -> Any:
    """A number, a text, or a list of a name and its arguments."""
    if symbol.type == clingo.SymbolType.Function:
        return [symbol.name, *map(_plain, symbol.arguments)]
    return symbol.number if symbol.type == clingo.SymbolType.Number else symbol.string


def _shown(
    control: clingo.Control, mode: str, assumptions: Sequence[tuple[clingo.Symbol, bool]] = ()
) -> Sequence[clingo.Symbol] | None:
    """Those in one model, in some, or in all. None if there is no model."""
    options: Any = control.configuration.solve
    options.enum_mode, options.models = mode, int(mode == "auto")
    last: list[Sequence[clingo.Symbol]] = []

    def keep(model: clingo.Model) -> None:
        last[:] = [model.symbols(shown=True)]

    result = control.solve(assumptions=assumptions, on_last=keep)
    return last[0] if result.satisfiable else None


def _grounded(*texts: str) -> clingo.Control:
    control = clingo.Control(["--warn=none"])
    for text in texts:
        control.add(text)
    control.ground([("base", [])])
    return control


def _consequences(program: str, part: dict[str, Any]) -> Any:
    control = _grounded(program, part["facts"])
    if (possible := _shown(control, "brave")) is None:
        return None
    merged = {each for each in possible if each.name == "merged"}
    if merged:
        merged -= set(_shown(control, "cautious") or ())
    return [_plain(each) for each in possible if each not in merged]


def _witnesses(program: str, part: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """For each violation, a model that has it, what is chosen there, and whether all have it."""
    control = _grounded(program, part["facts"])
    certain = set(_shown(control, "cautious") or ())
    for atom in map(clingo.parse_term, part["violations"]):
        shown = _shown(control, "auto", [(atom, True)]) or ()
        own = [each for each in shown if each.arguments[0] == atom.arguments[1]]
        yield {
            "rows": [_plain(each) for each in own if each.name == "row"],
            "choices": [
                _plain(each) for each in own if each.name == "choice" and each not in certain
            ],
            "always": _shown(control, "auto", [(atom, False)]) is None,
        }


def main() -> None:
    job = json.loads(sys.stdin.readline())
    if sys.platform != "win32":
        import resource

        _, hard = resource.getrlimit(resource.RLIMIT_DATA)
        most = job["memory"] if hard == resource.RLIM_INFINITY else min(job["memory"], hard)
        resource.setrlimit(resource.RLIMIT_DATA, (most, hard))
    for line in sys.stdin:
        # Grounding can't be interrupted from Python.
        faulthandler.dump_traceback_later(job["seconds"], exit=True)
        part = json.loads(line)
        if "violations" in part:
            print(json.dumps([*_witnesses(job["program"], part)]))
        else:
            print(json.dumps(_consequences(job["program"], part)))


if __name__ == "__main__":
    main()
