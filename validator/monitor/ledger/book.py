"""The ledger's parts, on one file."""

from pathlib import Path

from validator.monitor.ledger.database import Database
from validator.monitor.ledger.events import Events
from validator.monitor.ledger.holds import Holds
from validator.monitor.ledger.outbox import Outbox
from validator.monitor.ledger.positions import Positions
from validator.monitor.ledger.records import Records


class Ledger:
    def __init__(self, folder: Path | None) -> None:
        self.database = Database(folder)
        self.records = Records(self.database)
        self.events = Events(self.database)
        self.holds = Holds(self.database)
        self.outbox = Outbox(self.database)
        self.positions = Positions(self.database)
