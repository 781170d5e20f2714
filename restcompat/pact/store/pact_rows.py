"""Finding published pacts."""

from typing import Literal, NamedTuple

from restcompat.files.memory import in_memory
from restcompat.files.tree import File
from restcompat.pact.store.database import Database

LabelKind = Literal["branch", "tag"]
Label = tuple[LabelKind, str]


class PactRow(NamedTuple):
    consumer: str
    version: str
    provider: str
    content: str
    """The SHA-256 of its bytes: a key under which a parsed pact can be kept for ever."""
    digest: str
    published_at: str

    def file(self, database: Database) -> File:
        return stored_file(database, self.content, f"the pact of {self.consumer} {self.version} with {self.provider}")


def stored_file(database: Database, content: str, label: str) -> File:
    [data] = database.execute("SELECT bytes FROM contents WHERE sha256 = ?", [content]).fetchone()
    return in_memory(label, data)


def find_pacts(database: Database, source: str, condition: str, *values: object) -> list[PactRow]:
    """`source` joins `pacts` to what `condition` needs. CROSS JOIN fixes the order in which SQLite searches."""
    query = f"""
        SELECT consumer.name, versions.number, provider.name, pacts.content, pacts.digest, pacts.published_at
        FROM {source}
        CROSS JOIN versions ON versions.id = pacts.version_id
        CROSS JOIN applications AS consumer ON consumer.id = pacts.consumer_id
        CROSS JOIN applications AS provider ON provider.id = pacts.provider_id
        WHERE {condition}"""
    return [PactRow(*row) for row in database.execute(query, values)]


def newest_pacts(
    database: Database, provider_id: int, consumer_id: int, label: Label | None = None, *, only_latest: bool = True
) -> list[PactRow]:
    limit = "LIMIT 1" if only_latest else ""
    if label is None:
        condition = f"provider_id = ? AND consumer_id = ? ORDER BY pacts.version_id DESC {limit}"
        return find_pacts(database, "pacts", condition, provider_id, consumer_id)
    return find_pacts(
        database,
        "labels CROSS JOIN pacts USING (version_id)",
        f"""provider_id = ? AND labels.application_id = ? AND labels.kind = ? AND labels.name = ?
            ORDER BY labels.version_id DESC {limit}""",
        provider_id,
        consumer_id,
        *label,
    )


def pact_of_version(database: Database, provider_id: int, version_id: int) -> list[PactRow]:
    return find_pacts(database, "pacts", "provider_id = ? AND pacts.version_id = ?", provider_id, version_id)
