-- The part of the first schema that is PostgreSQL's own.

CREATE TABLE schema_version (version BIGINT NOT NULL);
INSERT INTO schema_version VALUES (0);

-- The nodes keep to this by themselves. The database holds them to it.
CREATE UNIQUE INDEX registrations_by_number ON registrations (number);

CREATE TABLE history (
    id BIGINT PRIMARY KEY,
    at BIGINT NOT NULL,
    actor TEXT NOT NULL,
    origin TEXT NOT NULL,
    action TEXT NOT NULL,
    number TEXT,
    msisdn TEXT,
    imsi TEXT,
    held_since BIGINT,
    outcome TEXT,
    detail TEXT,
    request TEXT
);
CREATE INDEX history_by_time ON history (at);
CREATE INDEX history_by_number ON history (number, id) WHERE number IS NOT NULL;
CREATE INDEX history_by_msisdn ON history (msisdn, id) WHERE msisdn IS NOT NULL;
CREATE INDEX history_by_supervisor ON history (actor, id) WHERE action = 'forced_out';

-- The latest commits, from which the other nodes bring their memory up to date. A large one has several parts.
-- The token is random: after a failover or a restore, the same version can be another commit.
CREATE TABLE log (
    version BIGINT NOT NULL,
    part BIGINT NOT NULL,
    token BIGINT NOT NULL,
    next_sequence BIGINT NOT NULL,
    next_entry BIGINT NOT NULL,
    is_unsettled BIGINT NOT NULL,
    -- JSON: for each row its table, whether it stays, and its columns. Null where the whole store has to be read.
    changes TEXT,
    PRIMARY KEY (version, part)
);
INSERT INTO log VALUES (0, 0, floor(random() * 1e15), 1, 1, 0, NULL);
