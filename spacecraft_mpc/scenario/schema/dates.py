"""UTC dates, in their usual spellings."""

import re
import warnings
from datetime import datetime, timezone

_YEARS = range(1957, 2100)
_EXAMPLE = "write it as 2026-12-11T03:45:00Z"
_RESPELLINGS = (
    (r"\(?(?<![a-z])(?:UTCG?|UT|GMT)\b\)? *", " UTC"),
    (r" UTC([+-]) *(?=\d)", r" \1"),  # dateutil would turn this sign
    # It would take these minutes, as file names have them, for a time zone.
    (r"^(\d{4}-\d\d-\d\d)[T _](\d\d)-(\d\d)-(\d\d)", r"\1 \2:\3:\4"),
    (r"^(\d{4}-\d\d-\d\d)[T _](\d\d)-(\d\d)(?!\d)", r"\1 \2:\3"),
)


def tidy_date(text: str) -> str:
    """ISO 8601, in UTC. Raises ValueError for a date that is unreadable or could mean two."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")  # of a time zone that dateutil does not know
            readings = _readings(_respelt(text))
        date = readings.pop()
        date = date.astimezone(timezone.utc).replace(tzinfo=None) if date.tzinfo else date
    except (ValueError, OverflowError, Warning) as error:
        raise ValueError(f"{text[:40]!r} is not a date in UTC; {_EXAMPLE}") from error
    if readings:
        raise ValueError(f"{text[:40]!r} could mean more than one day; {_EXAMPLE}")
    if date.year not in _YEARS:
        raise ValueError(f"must be from {_YEARS[0]} to {_YEARS[-1]}, not in {date.year}")
    return f"{date.isoformat()}Z"


def _respelt(text: str) -> str:
    text = text.strip()
    for pattern, plain in _RESPELLINGS:
        text = re.sub(pattern, plain, text, flags=re.IGNORECASE)
    if day_of_year := re.fullmatch(r"(\d{4})[-/:](\d{3})(?:[T :](.*))?", text):
        year, day, rest = day_of_year.groups("")
        date = datetime.strptime(year + day, "%Y%j").date()
        if date.year != int(year):
            raise ValueError("not a leap year")
        return f"{date} {rest}"
    return text


def _readings(text: str) -> set[datetime]:
    """They differ in what is missing and, unless a year leads, in what comes first."""
    from dateutil import parser

    orders = [(False, False)] + [(True, False), (False, True)] * (not text[:4].isdigit())
    return {
        parser.parse(text, default=default, dayfirst=is_day_first, yearfirst=is_year_first)
        for default in (datetime(2000, 1, 1), datetime(2004, 3, 2))
        for is_day_first, is_year_first in orders
    }
