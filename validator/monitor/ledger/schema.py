"""The ledger's tables. Each script takes a file from one format to the next, and never changes."""

APPLICATION_ID = int.from_bytes(b"OICV")

_FORMAT_1 = f"""
PRAGMA application_id = {APPLICATION_ID};
CREATE TABLE constraints (
    number INTEGER PRIMARY KEY,
    target TEXT NOT NULL,
    id TEXT NOT NULL,
    fingerprint TEXT NOT NULL,  -- Of the axiom. When it changes, the next run is a baseline.
    checked REAL NOT NULL,
    violations INTEGER NOT NULL,
    population INTEGER NOT NULL,
    tracked INTEGER NOT NULL,  -- Whether the open rows of `violators` are the whole list.
    new_total INTEGER NOT NULL,
    resolved_total INTEGER NOT NULL,
    last_new REAL,
    newest_open REAL,
    UNIQUE (target, id)
);
CREATE TABLE violators (
    number INTEGER PRIMARY KEY,
    owner INTEGER NOT NULL REFERENCES constraints ON DELETE CASCADE,
    name TEXT NOT NULL,  -- An IRI, or _: and a label made from a blank node's statements.
    traits TEXT,  -- A JSON list: all its IRIs, or digests of a blank node's statements.
    first_seen REAL NOT NULL,
    is_new INTEGER NOT NULL,  -- 0 if a baseline found it.
    resolved REAL,
    message TEXT,
    label TEXT
);
CREATE INDEX violators_in_order ON violators (owner, resolved, is_new DESC, first_seen DESC);
CREATE TABLE history (
    owner INTEGER NOT NULL REFERENCES constraints ON DELETE CASCADE,
    time REAL NOT NULL,
    violations INTEGER NOT NULL,
    population INTEGER NOT NULL,
    new INTEGER NOT NULL,
    resolved INTEGER NOT NULL
);
CREATE INDEX history_in_order ON history (owner, time);
"""

# A key's columns come first and in order, or SQLite 3.40 takes a table with no rowid for damaged.
_FORMAT_2 = """
ALTER TABLE constraints ADD returned_total INTEGER NOT NULL DEFAULT 0;
ALTER TABLE constraints ADD expected INTEGER NOT NULL DEFAULT 0;
ALTER TABLE constraints ADD population_key TEXT NOT NULL DEFAULT '';
ALTER TABLE constraints ADD shrunk INTEGER NOT NULL DEFAULT 0;
ALTER TABLE constraints ADD acknowledged INTEGER NOT NULL DEFAULT 0;
ALTER TABLE constraints ADD unacknowledged INTEGER NOT NULL DEFAULT 0;
UPDATE constraints SET expected = population, unacknowledged = (
    SELECT count(*) FROM violators WHERE owner = constraints.number AND resolved IS NULL AND is_new
);

ALTER TABLE violators ADD gone INTEGER NOT NULL DEFAULT 0;
ALTER TABLE violators ADD acknowledged REAL;
ALTER TABLE violators ADD reason TEXT;
CREATE INDEX violators_by_name ON violators (name, owner);
CREATE INDEX violators_unexplained ON violators (owner) WHERE message IS NULL AND resolved IS NULL;
CREATE INDEX violators_gone ON violators (owner, resolved) WHERE gone;

CREATE TABLE aliases (  -- The other names of a violator.
    violator INTEGER NOT NULL REFERENCES violators ON DELETE CASCADE,
    name TEXT NOT NULL,
    PRIMARY KEY (violator, name)
) WITHOUT ROWID;
CREATE INDEX aliases_by_name ON aliases (name);
INSERT OR IGNORE INTO aliases SELECT number, value FROM violators, json_each(traits)
    WHERE traits IS NOT NULL AND substr(name, 1, 2) != '_:' AND value != name;

CREATE TABLE peaks (  -- Each population that no later one has reached.
    owner INTEGER NOT NULL REFERENCES constraints ON DELETE CASCADE,
    population INTEGER NOT NULL,
    time REAL NOT NULL,
    PRIMARY KEY (owner, population)
) WITHOUT ROWID;

CREATE TABLE roster (  -- The constraints that each target was last configured with.
    target TEXT NOT NULL,
    id TEXT NOT NULL,
    fingerprint TEXT NOT NULL,
    words TEXT,
    PRIMARY KEY (target, id)
) WITHOUT ROWID;
INSERT INTO roster SELECT target, id, fingerprint, NULL FROM constraints;

CREATE TABLE events (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    target TEXT NOT NULL,
    time REAL NOT NULL,  -- The events of one run have one time.
    type TEXT NOT NULL,
    constraint_id TEXT NOT NULL,
    focus TEXT,
    message TEXT NOT NULL,
    cause TEXT
);
CREATE INDEX events_in_order ON events (target, id);
CREATE INDEX events_by_focus ON events (focus, target);

CREATE TABLE holds (
    id TEXT NOT NULL,
    target TEXT NOT NULL,
    started REAL NOT NULL,
    ends REAL NOT NULL,  -- When it lapses, or was released.
    is_over INTEGER NOT NULL DEFAULT 0,  -- So that a clock that is set back can't revive it.
    PRIMARY KEY (id, target)
) WITHOUT ROWID;

CREATE TABLE outbox (  -- Every later event of the target is still to be sent to the receiver.
    receiver TEXT NOT NULL,
    target TEXT NOT NULL,
    sent_through INTEGER NOT NULL,
    PRIMARY KEY (receiver, target)
) WITHOUT ROWID;
"""

_FORMAT_3 = """
CREATE TABLE feeds (  -- How far each target's results have got in its feed.
    target TEXT PRIMARY KEY,
    position TEXT NOT NULL  -- JSON, in the form of the feed that wrote it.
) WITHOUT ROWID;
"""

_SCRIPTS = (_FORMAT_1, _FORMAT_2, _FORMAT_3)
VERSION = len(_SCRIPTS)


def upgrade_from(version: int) -> str:
    """Gives one transaction that brings a file to today's format. An empty file is at 0."""
    return (
        f"BEGIN IMMEDIATE; {''.join(_SCRIPTS[version:])} PRAGMA user_version = {VERSION}; COMMIT;"
    )
