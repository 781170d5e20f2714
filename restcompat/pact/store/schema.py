"""The store's tables. Stores outlive releases: a change here needs a new version and a migration to it."""

APPLICATION_ID = int.from_bytes(b"rcmp")
SCHEMA_VERSION = 1

# Rows are never deleted, and ids grow, so "latest" is the highest id. Times are UTC, in ISO 8601.
SCHEMA = (
    """CREATE TABLE applications (
        id INTEGER PRIMARY KEY,
        name TEXT NOT NULL UNIQUE,
        main_branch TEXT
    )""",
    """CREATE TABLE versions (
        id INTEGER PRIMARY KEY,
        application_id INTEGER NOT NULL REFERENCES applications,
        number TEXT NOT NULL,
        build_url TEXT,
        created_at TEXT NOT NULL,
        UNIQUE (application_id, number)
    )""",
    "CREATE INDEX versions_in_order ON versions (application_id, id)",
    """CREATE TABLE labels (
        application_id INTEGER NOT NULL REFERENCES applications,
        kind TEXT NOT NULL CHECK (kind IN ('branch', 'tag')),
        name TEXT NOT NULL,
        version_id INTEGER NOT NULL REFERENCES versions,
        PRIMARY KEY (application_id, kind, name, version_id)
    ) WITHOUT ROWID""",
    """CREATE TABLE contents (
        sha256 TEXT NOT NULL PRIMARY KEY,
        bytes BLOB NOT NULL
    )""",
    # `digest` names what a pact demands, whatever its layout, so that a result holds for every version that has it.
    """CREATE TABLE pacts (
        version_id INTEGER NOT NULL REFERENCES versions,
        provider_id INTEGER NOT NULL REFERENCES applications,
        consumer_id INTEGER NOT NULL REFERENCES applications,
        content TEXT NOT NULL REFERENCES contents,
        digest TEXT NOT NULL,
        published_at TEXT NOT NULL,
        PRIMARY KEY (version_id, provider_id)
    ) WITHOUT ROWID""",
    "CREATE INDEX pacts_in_order ON pacts (provider_id, consumer_id, version_id)",
    """CREATE TABLE specs (
        id INTEGER PRIMARY KEY,
        version_id INTEGER NOT NULL REFERENCES versions,
        content TEXT NOT NULL REFERENCES contents,
        digest TEXT NOT NULL,
        tests_passed INTEGER NOT NULL,
        report TEXT REFERENCES contents,
        report_type TEXT,
        verifier TEXT,
        verifier_version TEXT,
        published_at TEXT NOT NULL
    )""",
    "CREATE INDEX specs_by_version ON specs (version_id)",
    """CREATE TABLE verifications (
        id INTEGER PRIMARY KEY,
        pact_digest TEXT NOT NULL,
        version_id INTEGER NOT NULL REFERENCES versions,
        success INTEGER NOT NULL,
        verifier TEXT NOT NULL,
        failures TEXT NOT NULL,
        verified_at TEXT NOT NULL
    )""",
    "CREATE INDEX verifications_by_pair ON verifications (pact_digest, version_id)",
    """CREATE TABLE environments (
        id INTEGER PRIMARY KEY,
        name TEXT NOT NULL UNIQUE,
        display_name TEXT,
        production INTEGER NOT NULL
    )""",
    "INSERT INTO environments (name, display_name, production) VALUES ('test', 'Test', 0)",
    "INSERT INTO environments (name, display_name, production) VALUES ('production', 'Production', 1)",
    """CREATE TABLE deployments (
        id INTEGER PRIMARY KEY,
        environment_id INTEGER NOT NULL REFERENCES environments,
        application_id INTEGER NOT NULL REFERENCES applications,
        instance TEXT NOT NULL,
        version_id INTEGER NOT NULL REFERENCES versions,
        deployed_at TEXT NOT NULL,
        replaced_at TEXT
    )""",
    """CREATE UNIQUE INDEX deployed_now ON deployments (environment_id, application_id, instance)
        WHERE replaced_at IS NULL""",
    f"PRAGMA application_id = {APPLICATION_ID}",
    f"PRAGMA user_version = {SCHEMA_VERSION}",
)
