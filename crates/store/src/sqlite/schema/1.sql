-- Numbers are text, because leading zeros count. Times are milliseconds since 1970, UTC.

CREATE TABLE subscribers (
    imsi TEXT PRIMARY KEY,
    msisdn TEXT NOT NULL,
    fax_msisdn TEXT,
    data_msisdn TEXT,
    classes TEXT NOT NULL,
    supervisor_classes TEXT NOT NULL,
    name TEXT NOT NULL
) STRICT, WITHOUT ROWID;

CREATE TABLE locations (
    imsi TEXT PRIMARY KEY,
    vlr TEXT NOT NULL
) STRICT, WITHOUT ROWID;

-- There is no index on the number, so that a group of registrations is one append and not a page each.
-- The single writer keeps numbers unique, and opening the store checks that they are.
CREATE TABLE registrations (
    sequence INTEGER PRIMARY KEY,
    number TEXT NOT NULL,
    holder TEXT NOT NULL,
    source TEXT NOT NULL,
    since INTEGER NOT NULL
) STRICT;

CREATE TABLE notifications (
    number TEXT NOT NULL,
    mobile TEXT NOT NULL,
    supervisor TEXT,
    raised INTEGER NOT NULL,
    sequence INTEGER NOT NULL,
    failed_attempts INTEGER NOT NULL,
    PRIMARY KEY (number, mobile)
) STRICT, WITHOUT ROWID;

CREATE TABLE barred_ranges (
    first TEXT NOT NULL,
    last TEXT NOT NULL,
    PRIMARY KEY (first, last)
) STRICT, WITHOUT ROWID;

CREATE TABLE function_lists (
    root TEXT PRIMARY KEY,
    codes TEXT NOT NULL
) STRICT, WITHOUT ROWID;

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

-- One row: up to when the history has been deleted, and the next id at that time.
CREATE TABLE history_retention (
    pruned_before INTEGER,
    next_id INTEGER NOT NULL
) STRICT;

INSERT INTO history_retention VALUES (NULL, 1);
