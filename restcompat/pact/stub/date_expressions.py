"""The expressions of date and time generators: `tomorrow + 2 weeks @ noon`, `next monday`, `now - 3 hours`."""

import re
from calendar import monthrange
from datetime import datetime, timedelta

from restcompat.core.values import quoted
from restcompat.pact.matching.java_dates import MONTHS, WEEKDAYS
from restcompat.pact.matching.settings import UnusableError

_TERM = re.compile(
    r"""[\s@]*(?: (?P<sign>[+-]) \s* (?P<amount>\d{1,9}) \s* (?P<unit>[a-z]+?)s?\b
                | (?P<way>next|last) \s+ (?P<goal>[a-z]+)
                | (?P<hour>1[0-2]|[1-9]) \s* o'clock (?:\s*(?P<half>am|pm))?
                | (?P<word>now|today|tomorrow|yesterday|noon|midnight)\b )""",
    re.VERBOSE,
)
_MONTHS_IN = {"month": 1, "year": 12}
_SPANS = {
    "fortnight": timedelta(weeks=2),
    **{unit: timedelta(**{f"{unit}s": 1}) for unit in ("week", "day", "hour", "minute", "second", "millisecond")},
}
_DAYS_TO = {"yesterday": -1, "now": 0, "today": 0, "tomorrow": 1}


def moment_for(expression: str, now: datetime) -> datetime:
    text, offset, moment = expression.lower().rstrip(), 0, now
    try:
        while offset < len(text):
            term = _TERM.match(text, offset)
            if term is None:
                raise UnusableError(f"{quoted(text[offset:].strip(), 30)} means nothing")
            moment, offset = _apply(term, moment), term.end()
    except (UnusableError, OverflowError, ValueError) as error:
        raise UnusableError(f"{quoted(expression)} is not a date expression: {error}") from None
    return moment


def _apply(term: re.Match[str], moment: datetime) -> datetime:
    if term["sign"]:
        return _shifted(moment, int(term["sign"] + term["amount"]), term["unit"])
    if term["way"]:
        return _nearest(moment, 1 if term["way"] == "next" else -1, term["goal"])
    if term["hour"]:
        hour = int(term["hour"]) % 12
        in_the_afternoon = term["half"] == "pm" if term["half"] else hour < moment.hour
        return _at_hour(moment, hour + 12 * in_the_afternoon)
    if term["word"] in _DAYS_TO:
        return moment + timedelta(days=_DAYS_TO[term["word"]])
    return _at_hour(moment, 12 if term["word"] == "noon" else 0)


def _at_hour(moment: datetime, hour: int) -> datetime:
    return moment.replace(hour=hour, minute=0, second=0, microsecond=0)


def _shifted(moment: datetime, amount: int, unit: str) -> datetime:
    if unit in _SPANS:
        return moment + amount * _SPANS[unit]
    if unit not in _MONTHS_IN:
        raise UnusableError(f"{quoted(unit, 30)} is no unit of time")
    year, months = divmod(moment.year * 12 + moment.month - 1 + amount * _MONTHS_IN[unit], 12)
    return moment.replace(year=year, month=months + 1, day=min(moment.day, monthrange(year, months + 1)[1]))


def _nearest(moment: datetime, direction: int, goal: str) -> datetime:
    for index, name in enumerate(WEEKDAYS):
        if len(goal) > 2 and name.lower().startswith(goal):
            return _shifted(moment, direction * ((index - moment.weekday()) * direction % 7 or 7), "day")
    for number, name in enumerate(MONTHS, 1):
        if len(goal) > 2 and name.lower().startswith(goal):
            months = (number - moment.month) * direction % 12 or 12
            return _shifted(moment.replace(day=1), direction * months, "month")
    return _shifted(moment, direction, goal)
