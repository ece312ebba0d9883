"""The demo's data, and the edits that break and mend it."""

import random
from dataclasses import dataclass
from itertools import product
from pathlib import Path

_PRODUCERS = ("Alpenrad", "Borealis", "Corsa", "Dunlin", "Ember")
_MODELS = ("Trail", "Metro", "Summit", "Breeze", "Cargo", "Sprint", "Gravel", "Tour")
_PARTS = ("bike", "frame", "wheelset", "saddle", "lamp", "helmet")
_CUSTOMERS, _ORDERS = 30, 60
_MOST_OPEN_FAULTS = 6
_PREFIXES = """@prefix : <http://example.org/shop/> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
"""


@dataclass(frozen=True, slots=True)
class Fault:
    subject: str
    predicate: str
    values: str  # In Turtle. Empty if the statement is missing.


class Shop:
    def __init__(self, path: Path, seed: int = 1) -> None:
        self._path = path
        self._random = random.Random(seed)
        self._products = [f":{model.lower()}-{part}" for model, part in product(_MODELS, _PARTS)]
        self._correct = self._catalogue()
        # Old faults that are never mended, so that the demo starts with violations.
        self._neglected = [
            Fault(":metro-lamp", ":hasProducer", ""),
            Fault(":tour-saddle", ":hasProducer", ":Northway"),
            *(Fault(f":customer-{number}", ":email", "") for number in (4, 11, 23)),
        ]
        self._faults: list[Fault] = []
        self._write()

    def edit(self) -> None:
        """Makes one new fault, or mends the oldest."""
        if self._random.random() < len(self._faults) / _MOST_OPEN_FAULTS:
            self._faults.pop(0)
        else:
            self._faults.append(self._new_fault())
        self._write()

    def _catalogue(self) -> dict[str, dict[str, str]]:
        pick = self._random.choice
        things = {f":{name}": {"a": ":Producer"} for name in _PRODUCERS}
        things[":Northway"] = {"a": ":Wholesaler"}
        things[":classic-bell"] = {"a": ":Discontinued"}
        for number, name in enumerate(self._products):
            things[name] = {
                "a": ":Product",
                "rdfs:label": f'"{name[1:].replace("-", " ").capitalize()}"',
                ":hasProducer": f":{pick(_PRODUCERS)}",
                ":price": f"{self._random.randrange(19, 900)}.95",
                ":sku": f'"BK-{1000 + number}"',
            }
        for number in range(_CUSTOMERS):
            things[f":customer-{number}"] = {"a": ":Customer", ":email": f'"c{number}@example.org"'}
        for number in range(_ORDERS):
            things[f":order-{number}"] = {
                "a": ":Order",
                ":placedBy": f":customer-{self._random.randrange(_CUSTOMERS)}",
                ":contains": pick(self._products),
            }
        return things

    def _new_fault(self) -> Fault:
        item, other = self._random.sample(self._products, 2)
        order = f":order-{self._random.randrange(_ORDERS)}"
        return self._random.choice(
            [
                Fault(item, ":hasProducer", ""),
                Fault(item, ":hasProducer", ":Northway"),
                Fault(item, ":hasProducer", ":Alpenrad, :Corsa"),
                Fault(item, ":price", '"49,90"'),
                Fault(item, ":price", "0"),
                Fault(item, ":sku", self._correct[other][":sku"]),
                Fault(order, ":placedBy", ":guest"),
                Fault(order, ":contains", ":classic-bell"),
            ]
        )

    def _write(self) -> None:
        things = {subject: dict(statements) for subject, statements in self._correct.items()}
        for fault in (*self._faults, *self._neglected):
            things[fault.subject][fault.predicate] = fault.values
        lines = [
            f"{subject} {predicate} {values} ."
            for subject, statements in things.items()
            for predicate, values in statements.items()
            if values
        ]
        draft = self._path.with_suffix(".new")
        draft.write_text(_PREFIXES + "\n".join(lines) + "\n", encoding="utf-8")
        draft.replace(self._path)
