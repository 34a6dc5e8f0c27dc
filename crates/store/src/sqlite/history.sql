-- The part of the first schema that is SQLite's own.

CREATE TABLE history (
    id INTEGER PRIMARY KEY,
    segment INTEGER NOT NULL,
    at INTEGER NOT NULL,
    actor TEXT NOT NULL,
    origin TEXT NOT NULL,
    action TEXT NOT NULL,
    number TEXT,
    msisdn TEXT,
    imsi TEXT,
    held_since INTEGER,
    outcome TEXT,
    detail TEXT,
    request TEXT
) STRICT;

CREATE INDEX history_by_number ON history (segment, number) WHERE number IS NOT NULL;
CREATE INDEX history_by_msisdn ON history (segment, msisdn) WHERE msisdn IS NOT NULL;
CREATE INDEX history_by_supervisor ON history (segment, actor) WHERE action = 'forced_out';

-- The times that each segment spans. Ids alone would not do: a clock can be set back.
CREATE TABLE history_segments (
    segment INTEGER PRIMARY KEY,
    earliest INTEGER NOT NULL,
    latest INTEGER NOT NULL
) STRICT;
