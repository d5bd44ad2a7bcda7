"""Two-line elements, as people paste them."""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta

_WIDTH = 69
_SATELLITE = r"([0-9A-Z]\d{0,4})"
_POWER = r"([+-]?\d{5}[+-]\d)"
_LOOSE_POWER = r"[ +-]\d{5}[ +-]\d"
_IN_COLUMNS = re.compile(  # a first line may have blanks, where its columns are still whole
    r"(?<!\S)1 [ 0-9A-Z][ \d]{3}\d[A-Z ] [ 0-9A-Z]{8} \d\d[ \d]{2}\d\.\d{8} [ +0-]\.\d{8} "
    rf"(?:{_LOOSE_POWER}| {{8}}) {_LOOSE_POWER} [ \d] [ \d]{{4}}\d(?!\S)",
    re.ASCII,
)
_DECIMAL = r"(\d{1,3}\.\d{4})"
_LINES = (
    (
        rf"1 +{_SATELLITE}([A-Z]?) +(?:(\d{{5}}[A-Z]{{0,3}}) +)?(\d\d[ \d]{{2}}\d\.\d{{8}}) +"
        rf"([+-]?0?\.\d{{8}}) +{_POWER} +{_POWER} +(\d) +(\d{{0,4}})(\d)",
        "1 {:>5}{:1} {:<8} {} {:>10} {:>8} {:>8} {} {:>4}{}",
    ),
    (
        rf"2 +{_SATELLITE} +{_DECIMAL} +{_DECIMAL} +(\d{{7}}) +{_DECIMAL} +{_DECIMAL} +"
        rf"(\d{{1,2}}\.\d{{8}}) *(\d{{0,5}})(\d)",
        "2 {:>5} {:>8} {:>8} {} {:>8} {:>8} {:>11}{:>5}{}",
    ),
)


def tidy_tle(texts: Iterable[str]) -> tuple[str, str]:
    """The two lines in their columns, without any name. Raises ValueError with the cause."""
    pasted = "\n".join(texts)
    text, lines = " ".join(pasted.split()), []
    for number, (fields, columns) in enumerate(_LINES, start=1):
        found = [columns.format(*f) for f in re.findall(rf"(?<!\S){fields}(?!\S)", text, re.ASCII)]
        if number == 1 and not found:
            found = [line[0] for line in _IN_COLUMNS.finditer(pasted)]
        if len(found) != 1:
            raise ValueError(
                "holds more than one satellite"
                if found
                else f"line {number} is missing, cut short or not that of a TLE"
            )
        lines.append(found[0])
        total = sum(int(c) if c.isdigit() else c == "-" for c in lines[-1][:-1]) % 10
        if len(lines[-1]) != _WIDTH or int(lines[-1][-1]) != total:
            raise ValueError(f"line {number} has the checksum {lines[-1][-1]}, but sums to {total}")
    if lines[0][2:7] != lines[1][2:7]:
        raise ValueError("its two lines are of different satellites")
    if float(lines[1][52:63]) < 0.01 or not 1.0 <= float(lines[0][20:32].replace(" ", "0")) < 367.0:
        raise ValueError("its mean motion or its epoch is impossible")
    return lines[0], lines[1]


def tle_epoch(first_line: str) -> datetime:
    year, day = int(first_line[18:20]), float(first_line[20:32].replace(" ", "0"))
    return datetime(year + (1900 if year >= 57 else 2000), 1, 1) + timedelta(days=day - 1.0)
