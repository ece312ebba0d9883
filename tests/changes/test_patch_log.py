"""Reading a log as it grows, breaks and is rotated."""

import pytest

from validator.changes import patch_log
from validator.changes.patch_log import PatchLog
from validator.errors import InputError

GAP = "gap"


def transaction(name, end="TC .\n", own=None, before=None, size=1):
    headers = f"H id <urn:{own}> .\n" * bool(own) + f"H prev <urn:{before}> .\n" * bool(before)
    rows = "".join(f'A <urn:{name}> <urn:p> "{n}" .\n' for n in range(size))
    return f"{headers}TX .\n{rows}{end}"


class Followed:
    """A log, and a reader that is at its end."""

    def __init__(self, path):
        self.path, self.feed = path, PatchLog(path)
        self.position = self.feed.skip()

    def add(self, text, name=""):
        with (self.path / name).open("a") as file:
            file.write(text)
        return self

    def read(self, affordable=100_000):
        """Gives the subjects of all that waits."""
        found = set()
        while batch := self.feed.poll(affordable):
            self.position = batch.position
            for change in batch.changes:
                found |= {GAP} if change.gap else {s.value[4:] for s, _, _ in change.statements}
        return found

    def restart(self):
        self.feed.close()
        self.feed = PatchLog(self.path)
        return self.feed.resume(self.position)


@pytest.fixture(autouse=True)
def no_waiting(monkeypatch):
    monkeypatch.setattr(patch_log, "ECHOES", (0, 0))
    monkeypatch.setattr(patch_log, "_STATEMENTS_COMMITTED_IN_A_SECOND", 1e12)


@pytest.fixture
def log(tmp_path):
    (tmp_path / "log").write_text(transaction("old"))
    followed = Followed(tmp_path / "log")
    yield followed
    followed.feed.close()


@pytest.fixture
def folder(tmp_path):
    followed = Followed(tmp_path)
    yield followed
    followed.feed.close()


def test_only_a_commit_counts(log):
    whole = transaction("a", "TA .\n", 1) + transaction("b", own=2, before=1)
    for character in whole[:-2]:
        assert log.add(character).read() == set()
    assert log.add(whole[-2:]).read() == {"b"}
    assert log.feed.lag() == 0


def test_the_last_commit_is_checked_until_the_store_must_have_it(log, monkeypatch):
    monkeypatch.setattr(patch_log, "ECHOES", (100, 200))
    assert log.add(transaction("a")).read() == {"a"}
    assert log.restart()
    assert log.read() == {"a"}
    assert log.add(transaction("b")).read() == {"a", "b"}
    assert log.add(transaction("c") + transaction("d")).read() == {"b", "c", "d"}


def test_a_restart_loses_and_repeats_nothing(log):
    assert log.add(transaction("a") + transaction("b", end="")).read() == {"a"}
    log.add("TC .\n" + transaction("c"))
    assert log.feed.lag() > 0
    assert log.restart()
    assert log.read() == {"b", "c"}
    assert log.restart()
    assert log.read() == set()


@pytest.mark.parametrize(
    "text",
    [
        transaction("a", own=1, before="x") + transaction("b", own=2),
        "TX .\nA <urn:a> <urn:p" + transaction("b", own=2),
        "TX .\nA <urn:a> no term .\nTC .\n",
        "\0\0\0\n",
    ],
    ids=["a restarted store", "a crash inside a line", "a bad row", "no patch"],
)
def test_a_break_is_a_gap(log, text):
    assert GAP in log.add(text).read()
    assert log.add(transaction("c")).read() == {"c"}


@pytest.mark.parametrize("size", [0, 1, 50])
def test_a_log_that_is_written_anew_is_a_gap(log, size):
    log.path.write_text(transaction("a", size=size) * bool(size))
    assert not PatchLog(log.path).resume(log.position)
    assert GAP in log.read()
    assert log.add(transaction("c")).read() == {"c"}


def test_a_rotated_log_is_followed_until_the_store_leaves_it(log):
    old = log.path.rename(log.path.with_suffix(".1"))
    log.path.touch()
    with old.open("a") as file:
        file.write(transaction("a", own=1))
    assert log.read() == {"a"}
    assert log.add(transaction("b", own=2, before=1)).read() == {"b"}

    log.path.rename(old)
    assert GAP in log.add(transaction("c", own=9, before=8)).read()


def test_a_burst_comes_in_batches_or_as_a_gap(log):
    log.add(transaction("a", size=3_000) * 2 + transaction("b", size=12_000))
    sizes = []
    while batch := log.feed.poll(100_000):
        sizes += [len(each.statements) for each in batch.changes]
    assert sizes == [3_000, 3_000, 5_000, 5_000, 2_000]
    assert GAP in log.add(transaction("c", size=4_000) * 2).read(affordable=5_000)


def test_a_folder_is_read_in_the_order_of_its_numbers(folder):
    folder.add(transaction("a", own=1), "log.9").add(transaction("b", own=2, before=1), "log.10")
    folder.add("not yet", "log.11.tmp")
    assert folder.read() == {"a", "b"}
    assert folder.restart()
    assert folder.add(transaction("c", "TC .", 3, 2), "log.11").read() == {"c"}
    assert GAP in folder.add(transaction("e", own=5, before=4), "log.13").read()
    assert GAP in folder.add(transaction("d", own=4, before=3), "log.12").read()


def test_a_log_that_is_missing_is_an_error_and_then_a_gap(tmp_path):
    feed = PatchLog(tmp_path / "log")
    with pytest.raises(InputError, match="log: No such file"):
        feed.poll(1)
    (tmp_path / "log").write_text(transaction("a"))
    assert [bool(each.gap) for each in feed.poll(1).changes] == [True]
    feed.close()
