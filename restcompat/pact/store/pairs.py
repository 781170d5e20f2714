"""Which consumer and provider versions would meet if a deployment went ahead."""

from collections.abc import Iterator
from typing import NamedTuple

from restcompat.core.errors import RestcompatError
from restcompat.pact.exchange.matrix import Question, VersionChoice
from restcompat.pact.store import catalogue
from restcompat.pact.store.catalogue import Application, Version
from restcompat.pact.store.database import Database
from restcompat.pact.store.pact_rows import Label, PactRow, find_pacts, pact_of_version


class Pair(NamedTuple):
    pact: PactRow
    provider_version: Version | None
    """None where the consumer needs a provider that is not there."""


class Meeting:
    """The versions asked about take the place of those that their applications have in the environment."""

    def __init__(self, database: Database, question: Question) -> None:
        self._database = database
        self._tag = question.tag
        self._environment = catalogue.environment_id(database, question.environment) if question.environment else None
        self.arriving: dict[Application, list[Version]] = {}
        self.missing: list[str] = []
        """A sentence for each version or tag asked about that does not exist."""
        for choice in question.versions:
            application = catalogue.application_named(database, choice.application)
            if version := self._resolve(application, choice):
                self.arriving.setdefault(application, []).append(version)
        for choice in question.ignored:
            catalogue.application_named(database, choice.application)
        if question.tag and self._would_miss_consumers(question.tag):
            self.missing.append(f'no version has the tag "{question.tag}"; for an environment, use --to-environment')

    def pairs(self) -> list[Pair]:
        found = (
            pair
            for application, versions in self.arriving.items()
            for version in versions
            for pair in (*self._with_providers(version), *self._with_consumers(application, version))
        )
        return sorted(dict.fromkeys(found), key=lambda pair: (pair.pact.consumer, pair.pact.provider))

    def _would_miss_consumers(self, tag: str) -> bool:
        """A misspelt tag selects no consumer, and so would let any provider through."""
        has_consumers = any(catalogue.consumers_of(self._database, application) for application in self.arriving)
        return has_consumers and not catalogue.is_tag_in_use(self._database, tag)

    def _with_providers(self, consumer_version: Version) -> Iterator[Pair]:
        for pact in find_pacts(self._database, "pacts", "pacts.version_id = ?", consumer_version.id):
            versions = self._present(catalogue.application_named(self._database, pact.provider))
            yield from (Pair(pact, version) for version in versions)
            if not versions and (self._environment or self._tag):
                yield Pair(pact, None)

    def _with_consumers(self, provider: Application, provider_version: Version) -> Iterator[Pair]:
        for consumer in catalogue.consumers_of(self._database, provider):
            for version in self._present(consumer):
                for pact in pact_of_version(self._database, provider.id, version.id):
                    yield Pair(pact, provider_version)

    def _present(self, application: Application) -> list[Version]:
        if application in self.arriving:
            return self.arriving[application]
        if self._environment:
            return catalogue.deployed_versions(self._database, application, self._environment)
        tagged = self._tag and catalogue.latest_version(self._database, application, ("tag", self._tag))
        return [tagged] if tagged else []

    def _resolve(self, application: Application, choice: VersionChoice) -> Version | None:
        if choice.number:
            version = catalogue.find_version(self._database, application, choice.number)
            if version is None:
                self.missing.append(catalogue.missing_version(self._database, application, choice.number))
            return version
        if choice.main_branch and application.main_branch is None:
            raise RestcompatError(f"{application.name} has no main branch: none is called main, master or develop")
        branch = application.main_branch if choice.main_branch else choice.branch
        label: Label | None = ("branch", branch) if branch else ("tag", choice.tag) if choice.tag else None
        version = catalogue.latest_version(self._database, application, label)
        if version is None:
            wanted = f' with the {label[0]} "{label[1]}"' if label else ""
            self.missing.append(f"{application.name} has no version{wanted}")
        return version
