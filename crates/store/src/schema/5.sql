-- The SMS centre.

-- A message has `data`, in hexadecimal, and a report has `about`. An address is its type octet, a colon and its digits.
-- `sender` is an MSISDN with `reference`, or the name of an account with `source`.
CREATE TABLE messages (
    id INTEGER PRIMARY KEY,
    target TEXT NOT NULL,
    sender TEXT NOT NULL,
    reference INTEGER,
    source TEXT,
    calling_number TEXT,
    calling_msisdn TEXT,
    dialled TEXT NOT NULL,
    submitted INTEGER NOT NULL,
    expires INTEGER NOT NULL,
    failed_attempts INTEGER NOT NULL,
    last_failure TEXT,
    awaits TEXT,
    alerts INTEGER NOT NULL,
    claimed_until INTEGER,
    about INTEGER,
    about_submitted INTEGER,
    fate TEXT,
    reports TEXT,
    parts_after INTEGER,
    data TEXT
) STRICT;

-- `message` is 0 for one that was refused.
ALTER TABLE history ADD COLUMN message INTEGER;
ALTER TABLE history ADD COLUMN calling_number TEXT;
ALTER TABLE history ADD COLUMN calling_msisdn TEXT;
CREATE INDEX history_by_message ON history (message, id) WHERE message IS NOT NULL;
CREATE INDEX history_by_calling_number ON history (segment, calling_number) WHERE calling_number IS NOT NULL;
CREATE INDEX history_by_calling_msisdn ON history (segment, calling_msisdn) WHERE calling_msisdn IS NOT NULL;
