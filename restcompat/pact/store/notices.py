"""The sentences under can-i-deploy's table."""

from collections.abc import Iterator, Sequence

from restcompat.core.errors import did_you_mean
from restcompat.pact.exchange.matrix import Notice, Question, Row
from restcompat.pact.store import catalogue
from restcompat.pact.store.catalogue import Application
from restcompat.pact.store.database import Database
from restcompat.pact.store.evidence import newest_spec
from restcompat.pact.store.pairs import Meeting


def doubts(database: Database, meeting: Meeting, question: Question) -> Iterator[Notice]:
    """For a yes without rows, which a misspelt provider or an unrecorded deployment would give too."""
    for application, versions in meeting.arriving.items():
        specs = {version: spec for version in versions if (spec := newest_spec(database, application.name, version))}
        for version, spec in specs.items():
            if not spec.tests.success:
                text = f"{application.name} {version.number} failed its own tests against its OpenAPI document."
                yield Notice("warning", text)
        if consumers := catalogue.consumers_of(database, application):
            yield _absent_consumers(application, consumers, question)
        elif specs:
            others = [name for name in catalogue.application_names(database) if name != application.name]
            hint = did_you_mean(application.name, others) or "."
            yield Notice("warning", f"No pact names {application.name} as its provider{hint}")


def _absent_consumers(provider: Application, consumers: Sequence[Application], question: Question) -> Notice:
    names = ", ".join(consumer.name for consumer in consumers)
    return Notice("info", f"{provider.name} has consumers ({names}), but no version that needs it {_there(question)}.")


def _there(question: Question) -> str:
    if question.environment:
        return f"is deployed to {question.environment}"
    return f"has the tag {question.tag}" if question.tag else "was named"


def conclusions(rows: Sequence[Row], question: Question, deployable: bool | None) -> Iterator[Notice]:
    for row in rows:
        if row.ignored and not row.success:
            yield Notice("warning", f"Ignored: {_obstacle(row, question)}")
        elif not row.success:
            yield Notice("error", _obstacle(row, question))
    if not rows:
        yield Notice("success", "There is nothing to break: no pact ties this version to anything that it would meet.")
    elif deployable:
        but = " that is not ignored" if any(row.ignored for row in rows) else ""
        yield Notice("success", f"Every integration{but} has passed.")


def _obstacle(row: Row, question: Question) -> str:
    consumer, provider = f"{row.consumer} {row.consumer_version}", f"{row.provider} {row.provider_version}"
    if row.provider_version is None:
        return f"{consumer} needs {row.provider}, but no version of it {_there(question)}."
    if row.success is False:
        return f"{consumer} does not work with {provider}."
    if row.details:
        return f"{consumer} has no result with {provider}, as {row.details[0]}; run `restcompat pact verify --publish`."
    return (
        f"{consumer} has no result with {provider}; for that version of the provider, run "
        "`restcompat pact publish --spec` or `restcompat pact verify --publish`."
    )
