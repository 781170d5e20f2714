"""can-i-deploy as a broker's matrix query, and its answer."""

from collections.abc import Iterator
from urllib.parse import quote, urlencode

from restcompat.files.document import Node
from restcompat.pact.broker.hal import at, items_below, text_below
from restcompat.pact.exchange.matrix import Matrix, Notice, Question, Row, VersionChoice


def matrix_query(question: Question) -> str:
    """The broker tells selectors apart by the order of their keys."""
    fields = [field for choice in question.versions for field in _selector(choice)]
    fields.append(("latestby", "cvp" if len(question.versions) == 1 else "cvpv"))
    if question.environment:
        fields.append(("environment", question.environment))
    if question.tag:
        fields += [("latest", "true"), ("tag", question.tag)]
    for choice in question.ignored:
        fields.append(("ignore[][pacticipant]", choice.application))
        if choice.number:
            fields.append(("ignore[][version]", choice.number))
    return urlencode(fields, quote_via=quote)


def _selector(choice: VersionChoice) -> Iterator[tuple[str, str]]:
    values = {
        "pacticipant": choice.application,
        "version": choice.number,
        "latest": None if choice.number else "true",
        "branch": choice.branch,
        "tag": choice.tag,
        "mainBranch": "true" if choice.main_branch else None,
    }
    return ((f"q[][{key}]", value) for key, value in values.items() if value)


def read_matrix(answer: Node) -> Matrix:
    summary = answer.require("summary")
    deployable, unknown = summary.get("deployable"), summary.get("unknown")
    notices = read_notices(answer)
    if not notices and (reason := text_below(summary, "reason")):
        notices = [Notice("info", reason)]
    return Matrix(
        deployable.flag() if deployable else None,
        unknown.integer() if unknown else 0,
        tuple(map(_row, items_below(answer, "matrix"))),
        tuple(notices),
        answer.value,
    )


def read_notices(answer: Node) -> list[Notice]:
    notices = items_below(answer, "notices")
    return [Notice(text_below(notice, "type") or "info", notice.require("text").text()) for notice in notices]


def _row(row: Node) -> Row:
    success, ignored = at(row, "verificationResult", "success"), row.get("ignored")
    return Row(
        row.require("consumer").require("name").text(),
        text_below(row, "consumer", "version", "number"),
        row.require("provider").require("name").text(),
        text_below(row, "provider", "version", "number"),
        success.flag() if success else None,
        ignored.flag() if ignored else False,
        text_below(row, "verificationResult", "_links", "self", "href"),
    )
