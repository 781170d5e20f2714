"""Answers can-i-deploy from the store, in the shape that a broker does."""

from typing import Any

from restcompat.core.deep_stack import with_deep_stack
from restcompat.files.tree import File
from restcompat.pact.exchange.matrix import Matrix, Notice, Question, Row
from restcompat.pact.store.database import reading, timestamp
from restcompat.pact.store.evidence import Evidence, gather
from restcompat.pact.store.notices import conclusions, doubts
from restcompat.pact.store.pairs import Meeting, Pair
from restcompat.pact.store.verdict import Judge, Verdict


def answer(store: File, question: Question) -> Matrix:
    with reading(store) as database:
        meeting = Meeting(database, question)
        pairs = [] if meeting.missing else meeting.pairs()
        evidence = gather(database, pairs)
        warnings = [] if pairs else list(doubts(database, meeting, question))
    if meeting.missing:
        return _matrix(False, [], [Notice("error", text) for text in meeting.missing], [])
    verdicts = with_deep_stack(lambda: list(map(Judge().verdict, evidence)))
    rows = [_row(pair, verdict, question) for pair, verdict in zip(pairs, verdicts, strict=True)]
    outcomes = {row.success for row in rows if not row.ignored}
    deployable = None if None in outcomes else False not in outcomes
    notices = [*warnings, *conclusions(rows, question, deployable)]
    return _matrix(deployable, rows, notices, list(map(_row_json, rows, evidence, verdicts)))


def _row(pair: Pair, verdict: Verdict, question: Question) -> Row:
    pact, version = pair.pact, pair.provider_version and pair.provider_version.number
    parties = {(pact.consumer, pact.version), (pact.provider, version), (pact.consumer, None), (pact.provider, None)}
    ignored = any((choice.application, choice.number) in parties for choice in question.ignored)
    deciding = " and ".join(ground.name for ground in verdict.grounds if ground.success is verdict.success)
    result = f"{pact.consumer} {pact.version} with {pact.provider} {version}, by {deciding}"
    details = [line for ground in verdict.grounds if ground.success is verdict.success for line in ground.lines]
    shown = None if verdict.success is None else result
    return Row(pact.consumer, pact.version, pact.provider, version, verdict.success, ignored, shown, tuple(details))


def _row_json(row: Row, evidence: Evidence, verdict: Verdict) -> dict[str, Any]:
    result = {"success": row.success, "verifiedAt": timestamp(), "summary": {"success": row.success}}
    for ground in verdict.grounds:
        result |= ground.json
    return {
        "consumer": {"name": row.consumer, "version": {"number": row.consumer_version}},
        "provider": {"name": row.provider, "version": row.provider_version and {"number": row.provider_version}},
        "pact": {"createdAt": evidence.pair.pact.published_at},
        "verificationResult": None if row.success is None else result,
        **({"ignored": True} if row.ignored else {}),
    }


def _matrix(deployable: bool | None, rows: list[Row], notices: list[Notice], entries: list[dict[str, Any]]) -> Matrix:
    outcomes = [row.success for row in rows if not row.ignored]
    summary = {
        "deployable": deployable,
        "reason": "\n".join(notice.text for notice in notices),
        "success": outcomes.count(True),
        "failed": outcomes.count(False),
        "unknown": outcomes.count(None),
        **({"ignored": len(rows) - len(outcomes)} if len(rows) > len(outcomes) else {}),
    }
    document = {"summary": summary, "notices": [notice._asdict() for notice in notices], "matrix": entries}
    return Matrix(deployable, outcomes.count(None), tuple(rows), tuple(notices), document)
