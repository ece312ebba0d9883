"""What a team tolerates for a constraint: a threshold, and waivers for single individuals."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from validator.logic.terms import IRI


@dataclass(frozen=True, slots=True)
class Threshold:
    amount: Decimal
    is_percentage: bool = False

    def allowed(self, population: int) -> float:
        return float(self.amount * population / 100 if self.is_percentage else self.amount)


@dataclass(frozen=True, slots=True)
class Waiver:
    individual: IRI
    reason: str
    expires: datetime


@dataclass(frozen=True, slots=True)
class Policy:
    threshold: Threshold | None = None
    waivers: tuple[Waiver, ...] = ()

    def waived_at(self, now: datetime) -> tuple[IRI, ...]:
        return tuple(waiver.individual for waiver in self.waivers if now < waiver.expires)
