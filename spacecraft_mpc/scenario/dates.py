"""UTC dates, in their usual spellings."""

import re
import warnings
from datetime import datetime, timezone

_YEARS = range(1957, 2100)
_EXAMPLE = "write it as 2026-12-11T03:45:00Z"


def tidy_date(text: str) -> str:
    """ISO 8601, in UTC. Raises ValueError for a date that is unreadable or could mean two."""
    from dateutil import parser

    text = re.sub(r"(?i)\b(?:UTC|GMT)(?=[+-]\d)", "", text.strip())  # it would turn their sign
    day_of_year = re.fullmatch(r"(\d{4}-\d{3})(?:[T ](.*))?", text)
    try:
        if day_of_year:
            text = f"{datetime.strptime(day_of_year[1], '%Y-%j').date()} {day_of_year[2] or ''}"
        with warnings.catch_warnings():
            warnings.simplefilter("error")  # of a time zone that it does not know
            # Two readings, which differ in what is missing and, but after a year, in what is first.
            readings = {
                parser.parse(text, default=default, dayfirst=is_late > text[:4].isdigit())
                for is_late, default in enumerate((datetime(2000, 1, 1), datetime(2004, 3, 2)))
            }
        date = readings.pop()
        date = date.astimezone(timezone.utc).replace(tzinfo=None) if date.tzinfo else date
    except (ValueError, OverflowError, Warning) as error:
        raise ValueError(f"{text[:40]!r} is not a date in UTC; {_EXAMPLE}") from error
    if readings:
        raise ValueError(f"{text[:40]!r} could mean more than one day; {_EXAMPLE}")
    if date.year not in _YEARS:
        raise ValueError(f"must be from {_YEARS[0]} to {_YEARS[-1]}, not in {date.year}")
    return f"{date.isoformat()}Z"
