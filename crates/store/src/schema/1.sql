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

-- In SQLite there is no index on the number, so that a group of registrations is one append and not a page each.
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

-- One row: up to when the history has been deleted, and the next id at that time.
CREATE TABLE history_retention (
    pruned_before INTEGER,
    next_id INTEGER NOT NULL
) STRICT;

INSERT INTO history_retention VALUES (NULL, 1);
