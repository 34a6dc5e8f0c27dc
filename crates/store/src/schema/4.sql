-- Timetables and functional aliases.

-- `runs` has a line for each: from, until, MSISDN and stage.
CREATE TABLE schedules (
    number TEXT PRIMARY KEY,
    runs TEXT NOT NULL
) STRICT, WITHOUT ROWID;

-- `holders` has a line for each: user, since, and until if there is one. Without `max_holders` it is not defined.
CREATE TABLE aliases (
    uri TEXT PRIMARY KEY,
    holders TEXT NOT NULL,
    max_holders INTEGER,
    take_over INTEGER,
    until INTEGER,
    creator TEXT
) STRICT, WITHOUT ROWID;

-- Without `take_over` it has no profile.
CREATE TABLE alias_users (
    id TEXT PRIMARY KEY,
    active TEXT NOT NULL,
    created TEXT NOT NULL,
    take_over INTEGER,
    aliases TEXT,
    msisdn TEXT
) STRICT, WITHOUT ROWID;

CREATE TABLE phones (
    msisdn TEXT PRIMARY KEY,
    alias_user TEXT NOT NULL
) STRICT, WITHOUT ROWID;

CREATE TABLE leases (
    number TEXT PRIMARY KEY,
    sequence INTEGER NOT NULL,
    until INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

ALTER TABLE history ADD COLUMN alias TEXT;
ALTER TABLE history ADD COLUMN alias_user TEXT;
CREATE INDEX history_by_alias ON history (alias, id) WHERE alias IS NOT NULL;
CREATE INDEX history_by_user ON history (alias_user, id) WHERE alias_user IS NOT NULL;
