"""What the store knows of one consumer version beside one provider version."""

import json
from typing import NamedTuple

from restcompat.files.tree import File
from restcompat.pact.exchange.protocol import SelfVerification
from restcompat.pact.store.catalogue import Version
from restcompat.pact.store.database import Database
from restcompat.pact.store.pact_rows import stored_file
from restcompat.pact.store.pairs import Pair


class PublishedSpec(NamedTuple):
    file: File
    tests: SelfVerification


class PublishedResult(NamedTuple):
    success: bool
    verifier: str
    failures: list[str]
    verified_at: str


class Evidence(NamedTuple):
    pair: Pair
    spec: PublishedSpec | None = None
    pact: File | None = None
    """Read only where there is a document to check it against."""
    result: PublishedResult | None = None


def gather(database: Database, pairs: list[Pair]) -> list[Evidence]:
    versions = {pair.provider_version: pair.pact.provider for pair in pairs if pair.provider_version}
    specs = {version: newest_spec(database, provider, version) for version, provider in versions.items()}

    def evidence(pair: Pair) -> Evidence:
        if pair.provider_version is None:
            return Evidence(pair)
        spec = specs[pair.provider_version]
        result = _newest_result(database, pair.pact.digest, pair.provider_version)
        return Evidence(pair, spec, pair.pact.file(database) if spec else None, result)

    return list(map(evidence, pairs))


def newest_spec(database: Database, provider: str, version: Version) -> PublishedSpec | None:
    query = """
        SELECT content, tests_passed, bytes, report_type, verifier, verifier_version
        FROM specs LEFT JOIN contents ON sha256 = report WHERE version_id = ? ORDER BY id DESC LIMIT 1"""
    row = database.execute(query, [version.id]).fetchone()
    if row is None:
        return None
    content, passed, *report = row
    file = stored_file(database, content, f"the OpenAPI document of {provider} {version.number}")
    return PublishedSpec(file, SelfVerification(bool(passed), *report))


def _newest_result(database: Database, digest: str, version: Version) -> PublishedResult | None:
    query = """
        SELECT success, verifier, failures, verified_at FROM verifications
        WHERE pact_digest = ? AND version_id = ? ORDER BY id DESC LIMIT 1"""
    row = database.execute(query, [digest, version.id]).fetchone()
    if row is None:
        return None
    success, verifier, failures, verified_at = row
    return PublishedResult(bool(success), verifier, json.loads(failures), verified_at)
