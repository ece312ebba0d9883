"""Data that changes between two queries of one run."""

from tests.monitor.conftest import products, sound
from validator.checking.presence import Presence


def test_a_violator_that_returns_during_a_run_is_neither_fixed_nor_new(
    fuseki, monitor, monkeypatch
):
    monitor.start(fuseki, products("a") + sound(2))
    monitor.step(products() + sound(2))
    assert monitor.events() == ["gone a"]
    back = Presence.back

    def back_after_a_load(presence, entries):
        fuseki.update("INSERT DATA { :a a :Product }")
        return back(presence, entries)

    monkeypatch.setattr(Presence, "back", back_after_a_load)
    monitor.step()
    monkeypatch.undo()

    assert monitor.step() == (1, 0, 1)
    assert monitor.events() == ["returned a"]
