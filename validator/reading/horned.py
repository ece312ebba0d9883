"""py-horned-owl, from OWL's own syntaxes to Turtle. Run as a program, it does so on its streams."""

import json
import sys
from typing import Any, Literal, TypeAlias

Syntax: TypeAlias = Literal["omn", "ofn", "owx"]


def convert(text: str, syntax: Syntax) -> dict[str, Any]:
    """Either `turtle` and `prefixes`, or `error`."""
    import pyhornedowl

    try:
        ontology = pyhornedowl.open_ontology_from_string(text, syntax)
        return {
            "turtle": ontology.save_to_string("ttl"),  # type: ignore[arg-type]
            "prefixes": dict(iter(ontology.prefix_mapping)),
        }
    except (KeyboardInterrupt, SystemExit):
        raise
    # A panic in Rust is no Exception.
    except BaseException as error:
        return {"error": str(error)}


if __name__ == "__main__":
    json.dump(convert(*json.load(sys.stdin)), sys.stdout)
