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
INSERT INTO "constraints" VALUES(1,'t','Product-hasProducer-some-Producer','55c573b135d57c85',1.79805555202061367035e+09,4,6,1,1,0,1.79805555202061367035e+09,1.79805555202061367035e+09);
INSERT INTO "constraints" VALUES(2,'t','ProductShape-name-minCount-1','c56d3a805d7062db',1.79805555202061367035e+09,3,6,1,1,0,1.79805555202061367035e+09,1.79805555202061367035e+09);
INSERT INTO "constraints" VALUES(3,'t','Size-EquivalentTo-large-small-7d9e093c','24ec66941665b01f',1.79805555202061367035e+09,2,2,1,0,0,NULL,NULL);
INSERT INTO "constraints" VALUES(4,'t','ProductShape-name-pattern-A-Z-d9e14280','d9e14280ff78cdd3',1.79805555202061367035e+09,1,6,1,0,0,NULL,NULL);
INSERT INTO "constraints" VALUES(5,'t','ProductShape-nodeKind-IRI','b33a4aacbde9a26a',1.79805555202061367035e+09,1,6,1,0,0,NULL,NULL);
INSERT INTO "constraints" VALUES(6,'t','ProductShape-sparql-e7ff3c8a','170d5909efc528bc',1.79805555202061367035e+09,1,6,1,0,0,NULL,NULL);
INSERT INTO "constraints" VALUES(7,'t','objects-of-price-minExclusive-0-0a89ff47','0a89ff47f2c73e63',1.79805555202061367035e+09,1,6,1,0,0,NULL,NULL);
INSERT INTO "constraints" VALUES(8,'t','price-Range-decimal-gt-0-846c7c0c','484f08181a04fb13',1.79805555202061367035e+09,1,5,1,0,0,NULL,NULL);
INSERT INTO "constraints" VALUES(9,'t','one-price','e8a3077d8f20b948',1.79805555202061367035e+09,2,6,1,1,0,1.79805555202061367035e+09,1.79805555202061367035e+09);
INSERT INTO "constraints" VALUES(10,'t','Bundle-part-min-2-Product','ed42e1b40b2a9578',1.79805555202061367035e+09,0,0,1,0,0,NULL,NULL);
INSERT INTO "constraints" VALUES(11,'t','Car-SubClassOf-Vehicle-4f6937f7','3ea494f8b3df9043',1.79805555202061367035e+09,0,0,1,0,0,NULL,NULL);
INSERT INTO "constraints" VALUES(12,'t','Car-SubClassOf-Vehicle-c7bb1a8b','1b160375c1d1e4b9',1.79805555202061367035e+09,0,0,1,0,0,NULL,NULL);
INSERT INTO "constraints" VALUES(13,'t','DisjointClasses-Bike-Boat-Car','ec45c39bf28717b9',1.79805555202061367035e+09,0,0,1,0,0,NULL,NULL);
INSERT INTO "constraints" VALUES(14,'t','Local-EquivalentTo-Producer-and-country-value-fi-dce18cfb','22b27049a60953a3',1.79805555202061367035e+09,0,1,1,0,0,NULL,NULL);
INSERT INTO "constraints" VALUES(15,'t','Owner-SubClassOf-Named','cbe69ecb62d40842',1.79805555202061367035e+09,0,0,1,0,0,NULL,NULL);
INSERT INTO "constraints" VALUES(16,'t','Owner-SubClassOf-not-Guest','ab4ea3104df0cc60',1.79805555202061367035e+09,0,0,1,0,0,NULL,NULL);
INSERT INTO "constraints" VALUES(17,'t','Owner-pays-Self','5e0e5f1da3051e93',1.79805555202061367035e+09,0,0,1,0,0,NULL,NULL);
INSERT INTO "constraints" VALUES(18,'t','Producer-DisjointWith-Product','de92f7829b059c31',1.79805555202061367035e+09,0,7,1,0,0,NULL,NULL);
INSERT INTO "constraints" VALUES(19,'t','Product-HasKey-sku','0d4c51a1a10cd564',1.79805555202061367035e+09,0,6,1,0,0,NULL,NULL);
INSERT INTO "constraints" VALUES(20,'t','Product-hasProducer-max-1','aa96a5d3a1b0057d',1.79805555202061367035e+09,0,6,1,0,0,NULL,NULL);
INSERT INTO "constraints" VALUES(21,'t','Product-part-only-Part-or-Product-030a2fd6','ce6c7dcc390ac6f8',1.79805555202061367035e+09,0,6,1,0,0,NULL,NULL);
INSERT INTO "constraints" VALUES(22,'t','ProductShape-name-datatype-string','51f91fd694dfde47',1.79805555202061367035e+09,0,6,1,0,0,NULL,NULL);
INSERT INTO "constraints" VALUES(23,'t','ProductShape-part-or-class-Bundle-class-Product-33b369e1','0a20b2f9ddaeeef4',1.79805555202061367035e+09,0,6,1,0,0,NULL,NULL);
INSERT INTO "constraints" VALUES(24,'t','Vehicle-DisjointUnionOf-Bike-Car','1b5f02cf2da299a9',1.79805555202061367035e+09,0,0,1,0,0,NULL,NULL);
INSERT INTO "constraints" VALUES(25,'t','acme-DifferentFrom-zenith','31819407cba9f86c',1.79805555202061367035e+09,0,2,1,0,0,NULL,NULL);
INSERT INTO "constraints" VALUES(26,'t','acme-SameAs-acmeOy','a6792599f42c72b6',1.79805555202061367035e+09,0,1,1,0,0,NULL,NULL);
INSERT INTO "constraints" VALUES(27,'t','acme-Type-Producer','efabdf1752f0eab4',1.79805555202061367035e+09,0,1,1,0,0,NULL,NULL);
INSERT INTO "constraints" VALUES(28,'t','acme-country-fi','f5d728a4902e8ac2',1.79805555202061367035e+09,0,1,1,0,0,NULL,NULL);
INSERT INTO "constraints" VALUES(29,'t','acme-not-country-se','0a670fbbfcaa578e',1.79805555202061367035e+09,0,1,1,0,0,NULL,NULL);
INSERT INTO "constraints" VALUES(30,'t','clashes-DisjointWith-fits','6e6e8b2ca7c47833',1.79805555202061367035e+09,0,0,1,0,0,NULL,NULL);
INSERT INTO "constraints" VALUES(31,'t','close-EquivalentTo-near','89e83e64c53dca6c',1.79805555202061367035e+09,0,0,1,0,0,NULL,NULL);
INSERT INTO "constraints" VALUES(32,'t','fits-SubPropertyOf-near','9f37a9a26eda37c2',1.79805555202061367035e+09,0,0,1,0,0,NULL,NULL);
INSERT INTO "constraints" VALUES(33,'t','fits-Symmetric','d7124b7316626636',1.79805555202061367035e+09,0,0,1,0,0,NULL,NULL);
INSERT INTO "constraints" VALUES(34,'t','hasProducer-o-country-SubPropertyOf-madeIn','112b49a71fd72201',1.79805555202061367035e+09,0,1,1,0,0,NULL,NULL);
INSERT INTO "constraints" VALUES(35,'t','holds-InverseOf-within','bd370fa6a4bb7d0a',1.79805555202061367035e+09,0,0,1,0,0,NULL,NULL);
INSERT INTO "constraints" VALUES(36,'t','nordic-in-fi-se-51fc0993','cd65bfd56ffff74f',1.79805555202061367035e+09,0,6,1,0,0,NULL,NULL);
INSERT INTO "constraints" VALUES(37,'t','price-Domain-Product','a4ddfd0e79d62b83',1.79805555202061367035e+09,0,5,1,0,0,NULL,NULL);
INSERT INTO "constraints" VALUES(38,'t','sku-Functional','34d3b2ffc8873812',1.79805555202061367035e+09,0,1,1,0,0,NULL,NULL);
INSERT INTO "constraints" VALUES(39,'t','sku-InverseFunctional','51cc26fa5b979220',1.79805555202061367035e+09,0,1,1,0,0,NULL,NULL);
INSERT INTO "constraints" VALUES(40,'t','within-Asymmetric','f34be08264ffeec6',1.79805555202061367035e+09,0,0,1,0,0,NULL,NULL);
INSERT INTO "constraints" VALUES(41,'t','within-Irreflexive','252da217df42bebf',1.79805555202061367035e+09,0,0,1,0,0,NULL,NULL);
INSERT INTO "constraints" VALUES(42,'t','within-Transitive','7144d8a8a6bc079b',1.79805555202061367035e+09,0,0,1,0,0,NULL,NULL);
INSERT INTO "constraints" VALUES(43,'t','redundant-types','redundant-types',1.79805555202061367035e+09,0,1,1,0,0,NULL,NULL);
CREATE TABLE history (
    owner INTEGER NOT NULL REFERENCES constraints ON DELETE CASCADE,
    time REAL NOT NULL,
    violations INTEGER NOT NULL,
    population INTEGER NOT NULL,
    new INTEGER NOT NULL,
    resolved INTEGER NOT NULL
);
INSERT INTO "history" VALUES(1,1.79805555175178265574e+09,3,5,0,0);
INSERT INTO "history" VALUES(2,1.79805555175178265574e+09,2,5,0,0);
INSERT INTO "history" VALUES(3,1.79805555175178265574e+09,2,2,0,0);
INSERT INTO "history" VALUES(4,1.79805555175178265574e+09,1,5,0,0);
INSERT INTO "history" VALUES(5,1.79805555175178265574e+09,1,5,0,0);
INSERT INTO "history" VALUES(6,1.79805555175178265574e+09,1,5,0,0);
INSERT INTO "history" VALUES(7,1.79805555175178265574e+09,1,6,0,0);
INSERT INTO "history" VALUES(8,1.79805555175178265574e+09,1,5,0,0);
INSERT INTO "history" VALUES(9,1.79805555175178265574e+09,1,5,0,0);
INSERT INTO "history" VALUES(10,1.79805555175178265574e+09,0,0,0,0);
INSERT INTO "history" VALUES(11,1.79805555175178265574e+09,0,0,0,0);
INSERT INTO "history" VALUES(12,1.79805555175178265574e+09,0,0,0,0);
INSERT INTO "history" VALUES(13,1.79805555175178265574e+09,0,0,0,0);
INSERT INTO "history" VALUES(14,1.79805555175178265574e+09,0,1,0,0);
INSERT INTO "history" VALUES(15,1.79805555175178265574e+09,0,0,0,0);
INSERT INTO "history" VALUES(16,1.79805555175178265574e+09,0,0,0,0);
INSERT INTO "history" VALUES(17,1.79805555175178265574e+09,0,0,0,0);
INSERT INTO "history" VALUES(18,1.79805555175178265574e+09,0,6,0,0);
INSERT INTO "history" VALUES(19,1.79805555175178265574e+09,0,5,0,0);
INSERT INTO "history" VALUES(20,1.79805555175178265574e+09,0,5,0,0);
INSERT INTO "history" VALUES(21,1.79805555175178265574e+09,0,5,0,0);
INSERT INTO "history" VALUES(22,1.79805555175178265574e+09,0,5,0,0);
INSERT INTO "history" VALUES(23,1.79805555175178265574e+09,0,5,0,0);
INSERT INTO "history" VALUES(24,1.79805555175178265574e+09,0,0,0,0);
INSERT INTO "history" VALUES(25,1.79805555175178265574e+09,0,2,0,0);
INSERT INTO "history" VALUES(26,1.79805555175178265574e+09,0,1,0,0);
INSERT INTO "history" VALUES(27,1.79805555175178265574e+09,0,1,0,0);
INSERT INTO "history" VALUES(28,1.79805555175178265574e+09,0,1,0,0);
INSERT INTO "history" VALUES(29,1.79805555175178265574e+09,0,1,0,0);
INSERT INTO "history" VALUES(30,1.79805555175178265574e+09,0,0,0,0);
INSERT INTO "history" VALUES(31,1.79805555175178265574e+09,0,0,0,0);
INSERT INTO "history" VALUES(32,1.79805555175178265574e+09,0,0,0,0);
INSERT INTO "history" VALUES(33,1.79805555175178265574e+09,0,0,0,0);
INSERT INTO "history" VALUES(34,1.79805555175178265574e+09,0,1,0,0);
INSERT INTO "history" VALUES(35,1.79805555175178265574e+09,0,0,0,0);
INSERT INTO "history" VALUES(36,1.79805555175178265574e+09,0,5,0,0);
INSERT INTO "history" VALUES(37,1.79805555175178265574e+09,0,5,0,0);
INSERT INTO "history" VALUES(38,1.79805555175178265574e+09,0,1,0,0);
INSERT INTO "history" VALUES(39,1.79805555175178265574e+09,0,1,0,0);
INSERT INTO "history" VALUES(40,1.79805555175178265574e+09,0,0,0,0);
INSERT INTO "history" VALUES(41,1.79805555175178265574e+09,0,0,0,0);
INSERT INTO "history" VALUES(42,1.79805555175178265574e+09,0,0,0,0);
INSERT INTO "history" VALUES(43,1.79805555175178265574e+09,0,1,0,0);
INSERT INTO "history" VALUES(1,1.79805555202061367035e+09,4,6,1,0);
INSERT INTO "history" VALUES(2,1.79805555202061367035e+09,3,6,1,0);
INSERT INTO "history" VALUES(9,1.79805555202061367035e+09,2,6,1,0);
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
INSERT INTO "violators" VALUES(1,1,'_:b29ca1f2130','["7788516ce917", "c3567194bca1", "e7be5ff1e2ba"]',1.79805555175178265574e+09,0,NULL,'_:b29ca1f2130 has no hasProducer, and needs one that is a Producer. It is the blank node that has price 2 and has sku "7"',NULL);
INSERT INTO "violators" VALUES(2,1,'http://example.org/lamp',NULL,1.79805555175178265574e+09,0,NULL,'lamp has no hasProducer, and needs one that is a Producer. Inferred: it is a Product, by `Lamp SubClassOf Product`',NULL);
INSERT INTO "violators" VALUES(3,1,'http://example.org/renamed','["http://example.org/old", "http://example.org/renamed"]',1.79805555175178265574e+09,0,NULL,'renamed has no hasProducer, and needs one that is a Producer. Its other names: old',NULL);
INSERT INTO "violators" VALUES(4,2,'_:b29ca1f2130','["7788516ce917", "c3567194bca1", "e7be5ff1e2ba"]',1.79805555175178265574e+09,0,NULL,'_:b29ca1f2130 has no name, and at least 1 is required. It is the blank node that has price 2 and has sku "7"',NULL);
INSERT INTO "violators" VALUES(5,2,'http://example.org/old',NULL,1.79805555175178265574e+09,0,NULL,'old has no name, and at least 1 is required',NULL);
INSERT INTO "violators" VALUES(6,3,'http://example.org/large',NULL,1.79805555175178265574e+09,0,NULL,'large is one of {large, small}, but it is not a Size (it has no type)',NULL);
INSERT INTO "violators" VALUES(7,3,'http://example.org/small',NULL,1.79805555175178265574e+09,0,NULL,'small is one of {large, small}, but it is not a Size (it has no type)',NULL);
INSERT INTO "violators" VALUES(8,4,'http://example.org/lamp',NULL,1.79805555175178265574e+09,0,NULL,'lamp''s name is "lamp", which does not match "^[A-Z]"',NULL);
INSERT INTO "violators" VALUES(9,5,'_:b29ca1f2130','["7788516ce917", "c3567194bca1", "e7be5ff1e2ba"]',1.79805555175178265574e+09,0,NULL,'_:b29ca1f2130 is not an IRI. It is the blank node that has price 2 and has sku "7"',NULL);
INSERT INTO "violators" VALUES(10,6,'http://example.org/lamp',NULL,1.79805555175178265574e+09,0,NULL,'lamp is found by the shape''s query',NULL);
INSERT INTO "violators" VALUES(11,7,'"0"^^<http://www.w3.org/2001/XMLSchema#integer>',NULL,1.79805555175178265574e+09,0,NULL,'0 is not more than 0',NULL);
INSERT INTO "violators" VALUES(12,8,'http://example.org/lamp',NULL,1.79805555175178265574e+09,0,NULL,'lamp''s price is 0, which is not in xsd:decimal[> 0]',NULL);
INSERT INTO "violators" VALUES(13,9,'http://example.org/renamed','["http://example.org/old", "http://example.org/renamed"]',1.79805555175178265574e+09,0,NULL,'renamed has 2 values of price (3, 4), and exactly 1 is allowed. Its other names: old',NULL);
INSERT INTO "violators" VALUES(14,1,'http://example.org/late',NULL,1.79805555202061367035e+09,1,NULL,'late has no hasProducer, and needs one that is a Producer',NULL);
INSERT INTO "violators" VALUES(15,2,'http://example.org/late',NULL,1.79805555202061367035e+09,1,NULL,'late has no name, and at least 1 is required',NULL);
INSERT INTO "violators" VALUES(16,9,'http://example.org/late',NULL,1.79805555202061367035e+09,1,NULL,'late has no price, and exactly 1 is required',NULL);
CREATE INDEX violators_in_order ON violators (owner, resolved, is_new DESC, first_seen DESC);
CREATE INDEX history_in_order ON history (owner, time);
COMMIT;
