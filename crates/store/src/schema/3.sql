-- Location dependent addressing.

-- One row for each short code in a place. `duties` has a line for each period, such as "mon-fri 06:00-22:00 +4918357000001".
CREATE TABLE rosters (
    place TEXT NOT NULL,
    area TEXT NOT NULL,
    short_code TEXT NOT NULL,
    duties TEXT NOT NULL,
    PRIMARY KEY (place, area, short_code)
) STRICT, WITHOUT ROWID;

CREATE TABLE positions (
    train TEXT PRIMARY KEY,
    area TEXT NOT NULL,
    at INTEGER NOT NULL
) STRICT, WITHOUT ROWID;
