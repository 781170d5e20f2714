"""Looking up applications, versions and environments by name."""

from typing import NamedTuple

from restcompat.core.errors import RestcompatError, unknown
from restcompat.pact.store.database import Database
from restcompat.pact.store.pact_rows import Label


class Application(NamedTuple):
    id: int
    name: str
    main_branch: str | None


class Version(NamedTuple):
    id: int
    number: str


def find_application(database: Database, name: str) -> Application | None:
    row = database.execute("SELECT id, name, main_branch FROM applications WHERE name = ?", [name]).fetchone()
    return row and Application(*row)


def application_named(database: Database, name: str) -> Application:
    application = find_application(database, name)
    if application is None:
        raise RestcompatError(unknown("application", name, application_names(database)))
    return application


def application_names(database: Database) -> list[str]:
    return [name for [name] in database.execute("SELECT name FROM applications ORDER BY name")]


def environment_names(database: Database) -> list[str]:
    return [name for [name] in database.execute("SELECT name FROM environments ORDER BY name")]


def environment_id(database: Database, name: str) -> int:
    row = database.execute("SELECT id FROM environments WHERE name = ?", [name]).fetchone()
    if row is None:
        message = unknown("environment", name, environment_names(database))
        raise RestcompatError(f"{message} (`restcompat pact create-environment` adds one)")
    return int(row[0])


def find_version(database: Database, application: Application, number: str) -> Version | None:
    query = "SELECT id, number FROM versions WHERE application_id = ? AND number = ?"
    row = database.execute(query, [application.id, number]).fetchone()
    return row and Version(*row)


def missing_version(database: Database, application: Application, number: str) -> str:
    latest = latest_version(database, application)
    hint = f'its latest is "{latest.number}"' if latest else "it has published nothing yet"
    return f'{application.name} has no version "{number}"; {hint}'


def latest_version(database: Database, application: Application, label: Label | None = None) -> Version | None:
    labelled = "SELECT max(version_id) FROM labels WHERE application_id = ? AND kind = ? AND name = ?"
    newest = labelled if label else "SELECT max(id) FROM versions WHERE application_id = ?"
    query = f"SELECT id, number FROM versions WHERE id = ({newest})"
    row = database.execute(query, [application.id, *(label or ())]).fetchone()
    return row and Version(*row)


def is_tag_in_use(database: Database, tag: str) -> bool:
    query = """
        SELECT 1 FROM applications
        WHERE EXISTS (SELECT 1 FROM labels WHERE application_id = applications.id AND kind = 'tag' AND name = ?)"""
    return bool(database.execute(query, [tag]).fetchone())


def deployed_versions(database: Database, application: Application, environment: int) -> list[Version]:
    query = """
        SELECT DISTINCT versions.id, number FROM deployments CROSS JOIN versions ON versions.id = version_id
        WHERE replaced_at IS NULL AND environment_id = ? AND deployments.application_id = ?
        ORDER BY versions.id"""
    return [Version(*row) for row in database.execute(query, [environment, application.id])]


def consumers_of(database: Database, provider: Application) -> list[Application]:
    query = """
        SELECT id, name, main_branch FROM applications
        WHERE EXISTS (SELECT 1 FROM pacts WHERE provider_id = ? AND consumer_id = applications.id)
        ORDER BY name"""
    return [Application(*row) for row in database.execute(query, [provider.id])]
