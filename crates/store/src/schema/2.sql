-- The home location register.

CREATE TABLE profiles (
    name TEXT PRIMARY KEY,
    services TEXT NOT NULL,
    max_priority TEXT NOT NULL,
    default_priority TEXT NOT NULL,
    group_ids TEXT NOT NULL,
    broadcast_ids TEXT NOT NULL,
    listen_only_broadcast_ids TEXT NOT NULL,
    scf TEXT NOT NULL,
    call_service_key TEXT NOT NULL,
    sms_service_key TEXT NOT NULL,
    camel_phase TEXT NOT NULL,
    on_scf_failure TEXT NOT NULL,
    card TEXT NOT NULL,
    roaming TEXT NOT NULL
) STRICT, WITHOUT ROWID;

-- A subscriber with the default profile that has never attached has no row.
CREATE TABLE home_records (
    imsi TEXT PRIMARY KEY,
    profile TEXT NOT NULL,
    not_reachable INTEGER NOT NULL,
    memory_full INTEGER NOT NULL,
    centres TEXT NOT NULL,
    vlr TEXT,
    msc TEXT,
    point_code INTEGER,
    version INTEGER,
    camel_phases INTEGER,
    purged INTEGER,
    since INTEGER
) STRICT, WITHOUT ROWID;

CREATE TABLE cards (
    imsi TEXT PRIMARY KEY,
    sealed_keys BLOB NOT NULL
) STRICT, WITHOUT ROWID;

-- A row outlives the keys and the subscriber, so that a card that comes back is not sent a sequence number again.
-- The one with no IMSI is where a new card starts.
CREATE TABLE counters (
    imsi TEXT NOT NULL,
    fingerprint INTEGER NOT NULL,
    counter INTEGER NOT NULL,
    counted_at INTEGER NOT NULL,
    PRIMARY KEY (imsi, fingerprint)
) STRICT, WITHOUT ROWID;

CREATE TABLE errands (
    peer TEXT NOT NULL,
    purpose TEXT NOT NULL,
    imsi TEXT NOT NULL,
    version INTEGER NOT NULL,
    stale TEXT NOT NULL,
    raised INTEGER NOT NULL,
    sequence INTEGER NOT NULL,
    failed_attempts INTEGER NOT NULL,
    PRIMARY KEY (peer, purpose, imsi)
) STRICT, WITHOUT ROWID;
