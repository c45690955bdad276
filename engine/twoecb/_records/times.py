"""Reads an edge's time: seconds or milliseconds since 1970, or ISO 8601."""

import re
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from typing import Final

from twoecb._records.content import as_text, described
from twoecb._records.errors import BAD_TIME, RecordError

# As milliseconds this is in 1973, and as seconds in 5138.
LEAST_MILLISECONDS: Final = 100_000_000_000
_YEAR_10000: Final = 253_402_300_800_000
_EPOCH: Final = datetime(1970, 1, 1, tzinfo=UTC)
_MILLISECOND: Final = timedelta(milliseconds=1)
_NUMBER: Final = re.compile(r"[-+]?[0-9]{1,30}(\.[0-9]*)?([eE][-+]?[0-9]{1,3})?")
_FORMS: Final = "a time is seconds or milliseconds since 1970, or ISO 8601"


def time_in_ms(content: object, place: str = "the time") -> int:
    """Milliseconds since 1970, or RecordError. A time without a zone is in UTC."""
    if isinstance(content, int) and not isinstance(content, bool) and 0 <= content < _YEAR_10000:
        return content if content >= LEAST_MILLISECONDS else content * 1000
    if isinstance(content, date):
        content = content.isoformat()
    text = str(content) if isinstance(content, float | Decimal) else as_text(content)
    if text is None:
        raise RecordError(BAD_TIME, f"{place} is {described(content)}; {_FORMS}")
    text = text.strip()
    if _NUMBER.fullmatch(text):
        number = Decimal(text)
        if abs(number) >= _YEAR_10000:
            raise RecordError(BAD_TIME, f"{place} is {described(text)}, which is past the year 9999; {_FORMS}")
        return int(number if abs(number) >= LEAST_MILLISECONDS else number * 1000)
    try:
        moment = datetime.fromisoformat(text.upper())
    except ValueError:
        raise RecordError(BAD_TIME, f"{place} is {described(text)}; {_FORMS}") from None
    elapsed = (moment if moment.tzinfo else moment.replace(tzinfo=UTC)) - _EPOCH
    return elapsed // _MILLISECOND
