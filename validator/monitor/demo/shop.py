"""The demo's data, and the edits that break and mend it."""

import random
from collections.abc import Collection
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import pyoxigraph as ox

_PRODUCERS = ("Alpenrad", "Borealis", "Corsa", "Dunlin", "Ember")
_MODELS = ("Trail", "Metro", "Summit", "Breeze", "Cargo", "Sprint", "Gravel", "Tour")
_PARTS = ("bike", "frame", "wheelset", "saddle", "lamp", "helmet")
_CUSTOMERS, _ORDERS = 30, 60
_LOST_PRODUCTS = 30
_PREFIXES = """@prefix : <http://example.org/shop/> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
"""


@dataclass(frozen=True, slots=True)
class Fault:
    subject: str
    predicate: str
    values: str  # In Turtle. Empty if the statement is missing.
    words: str = ""


# Old faults that are never mended, so that the demo starts with violations.
_NEGLECTED = (
    Fault(":metro-lamp", ":hasProducer", ""),
    Fault(":tour-saddle", ":hasProducer", ":Northway"),
    *(Fault(f":customer-{number}", ":email", "") for number in (4, 11, 23)),
)
FAULTS = (
    Fault(":trail-bike", ":price", '"49,90"', "The price of trail-bike is typed as text."),
    Fault(":order-7", ":placedBy", ":guest", "order-7 is placed by someone who is no customer."),
    Fault(":cargo-frame", ":hasProducer", "", "cargo-frame loses its producer."),
    Fault(":order-31", ":contains", ":classic-bell", "order-31 gets a discontinued bell."),
    Fault(":gravel-lamp", ":price", "0", "gravel-lamp is given away for nothing."),
    Fault(":tour-bike", ":hasProducer", ":Alpenrad, :Corsa", "tour-bike gets two producers."),
)


class Shop:
    """The shop's file, which is rewritten whole after each edit, and the log of those edits."""

    def __init__(self, path: Path) -> None:
        self._path, self.log = path, path.with_suffix(".rdfp")
        self._statements: set[str] = set()
        self._random = random.Random(1)
        self._products = [f":{model.lower()}-{part}" for model, part in product(_MODELS, _PARTS)]
        self._correct = self._catalogue()
        self._faults = set(_NEGLECTED)
        self._absent: Collection[str] = ()
        self._write()

    def make(self, fault: Fault) -> None:
        self._faults.add(fault)
        self._write()

    def mend(self, fault: Fault) -> None:
        self._faults.remove(fault)
        self._write()

    def drop_everything(self) -> None:
        self._absent = self._correct.keys()
        self._write()

    def lose_products(self) -> None:
        self._absent = self._products[:_LOST_PRODUCTS]
        self._write()

    def restore(self) -> None:
        self._absent = ()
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

    def _write(self) -> None:
        things = {subject: dict(statements) for subject, statements in self._correct.items()}
        for fault in self._faults:
            things[fault.subject][fault.predicate] = fault.values
        lines = [
            f"{subject} {predicate} {values} ."
            for subject, statements in things.items()
            for predicate, values in statements.items()
            if values and subject not in self._absent
        ]
        draft = self._path.with_suffix(".new")
        draft.write_text(_PREFIXES + "\n".join(lines) + "\n", encoding="utf-8")
        draft.replace(self._path)
        self._log_the_difference()

    def _log_the_difference(self) -> None:
        before = self._statements
        self._statements = {str(each) for each in ox.parse(path=self._path)}
        rows = [f"D {each} ." for each in sorted(before - self._statements)]
        rows += [f"A {each} ." for each in sorted(self._statements - before)]
        with self.log.open("a", encoding="utf-8") as log:
            log.write("\n".join(["TX .", *rows, "TC .\n"]))
