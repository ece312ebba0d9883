-- A ledger as format 1 wrote it. Never edit this: every later release must open it.
PRAGMA application_id = 1330201430;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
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
INSERT INTO "constraints" VALUES(1,'t','Product-hasProducer-some-Producer','55c573b135d57c85',1.79785803069525289537e+09,3,3,1,1,1,1.79785803069525289537e+09,1.79785803069525289537e+09);
CREATE TABLE history (
    owner INTEGER NOT NULL REFERENCES constraints ON DELETE CASCADE,
    time REAL NOT NULL,
    violations INTEGER NOT NULL,
    population INTEGER NOT NULL,
    new INTEGER NOT NULL,
    resolved INTEGER NOT NULL
);
INSERT INTO "history" VALUES(1,1.7978580305880424976e+09,3,3,0,0);
INSERT INTO "history" VALUES(1,1.79785803069525289537e+09,3,3,1,1);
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
INSERT INTO "violators" VALUES(1,1,'_:bdfa1a6329d','["4db4178b9065", "c3567194bca1"]',1.7978580305880424976e+09,0,NULL,'_:bdfa1a6329d has no hasProducer, and needs one that is a Producer. It is the blank node that has sku 1 and is a Product',NULL);
INSERT INTO "violators" VALUES(2,1,'http://example.org/a',NULL,1.7978580305880424976e+09,0,1.79785803069525289537e+09,'a has no hasProducer, and needs one that is a Producer',NULL);
INSERT INTO "violators" VALUES(3,1,'http://example.org/z','["http://example.org/b", "http://example.org/z"]',1.7978580305880424976e+09,0,NULL,'z has no hasProducer, and needs one that is a Producer. Its other names: b',NULL);
INSERT INTO "violators" VALUES(4,1,'http://example.org/c',NULL,1.79785803069525289537e+09,1,NULL,'c has no hasProducer, and needs one that is a Producer',NULL);
CREATE INDEX violators_in_order ON violators (owner, resolved, is_new DESC, first_seen DESC);
CREATE INDEX history_in_order ON history (owner, time);
COMMIT;
