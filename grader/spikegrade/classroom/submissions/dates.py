"""Dates and times as platforms and spreadsheets spell them. What is ambiguous is refused."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import datetime, timedelta, timezone
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from dateutil import parser

# French, German, Spanish, Italian, Portuguese and Dutch, without accents.
_MONTHS = {
    "jan": "janvier janv januar enero ene gen gennaio janeiro januari",
    "feb": "fevrier fevr fev februar febrero febbraio fevereiro februari",
    "mar": "mars marz marzo marco maart",
    "apr": "avril avr abril abr aprile",
    "may": "mai mayo mag maggio maio mei",
    "jun": "juin juni junio giu giugno junho",
    "jul": "juillet juil juli julio lug luglio julho",
    "aug": "aout agosto ago augustus",
    "sep": "septembre septiembre set settembre setembro",
    "oct": "octobre oktober okt octubre ott out ottobre outubro",
    "nov": "novembre noviembre novembro",
    "dec": "decembre dezember dez diciembre dic dicembre dezembro",
}
_ENGLISH = {word: month for month, words in _MONTHS.items() for word in words.split()}
_FILLERS = ("a", "at", "as", "alle", "de", "of", "om", "ore", "uhr", "um", "las")
# CST, BST and IST each name several zones, and are left out.
_HOURS = {"UTC": 0, "GMT": 0, "Z": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3}
_HOURS |= {"EST": -5, "EDT": -4, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "JST": 9}
_NUMERIC = re.compile(r"\s*(\d{1,2})([/.-])(\d{1,2})[/.-](\d{2,4})\b")
_EXCEL_EPOCH = datetime(1899, 12, 30)


def day_comes_first(texts: Iterable[str]) -> bool | None:
    """What a column of dates such as 13/01/2027 shows of its order, if anything."""
    found = [match for match in map(_NUMERIC.match, texts) if match]
    days_first = any(int(match[1]) > 12 or match[2] == "." for match in found)
    months_first = any(int(match[3]) > 12 for match in found)
    return days_first if days_first != months_first else None


def read_time(text: str, day_first: bool | None = None, end_of_day: bool = False) -> datetime:
    """Raises ValueError with the cause. A date alone is refused, unless `end_of_day`."""
    text = unicodedata.normalize("NFKD", text.strip()).encode("ascii", "ignore").decode()
    if re.fullmatch(r"[3-7]\d{4}[.,]\d+", text):  # a spreadsheet's day count
        return _EXCEL_EPOCH + timedelta(seconds=round(float(text.replace(",", ".")) * 86400))
    if end_of_day and re.fullmatch(r"[3-7]\d{4}", text):
        return _EXCEL_EPOCH + timedelta(days=int(text) + 1, seconds=-1)
    if numeric := _NUMERIC.match(text):
        day_first = day_comes_first([text]) if day_first is None else day_first
        if day_first is None and int(numeric[1]) != int(numeric[3]):
            raise ValueError("it could be day/month or month/day; write it as 2027-01-15 23:59")
    text, zone = _without_zone(text)
    text = re.sub(r"(\d)\s?h\s?(\d\d)", r"\1:\2", text)
    text = re.sub(r"\b([ap])\.\s?m\.?", r"\1m", text, flags=re.IGNORECASE)
    text = re.sub(r"(\d{4}-\d\d-\d\d)[-_](\d\d)-(\d\d)-(\d\d)", r"\1 \2:\3:\4", text)
    text = re.sub(r" (\d{1,2})(\d\d) ?([AP]M)$", r" \1:\2 \3", text)  # Brightspace has no colon
    text = re.sub(r"[A-Za-z]{2,}\.?|\ba\b", _english, _without_weekday(text))
    try:
        # Whatever differs between two defaults was not in the text.
        early, late = (
            parser.parse(text, default=default, dayfirst=bool(numeric and day_first))
            for default in (datetime(2000, 1, 1), datetime(2004, 3, 3, 23))
        )
    except (ValueError, OverflowError):
        raise ValueError("it is not a date and time; write it as 2027-01-15 23:59") from None
    if early.date() != late.date() or (early != late and not end_of_day):
        raise ValueError("it lacks part of the date, or the time; write it as 2027-01-15 23:59")
    if early != late:
        early = early.replace(hour=23, minute=59, second=59)
    return early.replace(tzinfo=zone) if zone else early


def _without_zone(text: str) -> tuple[str, timezone | ZoneInfo | None]:
    # dateutil reads GMT+1 as POSIX does, an hour behind; people mean ahead.
    text = re.sub(r"\b(?:UTC|GMT) ?([+-]\d)", r"\1", text)
    found = re.search(r"(?<=[\dMm])\s+([A-Za-z]{2,5}|[A-Z][a-z]+/[\w/+-]+)$", text)
    if not found or found[1].lower() in ("am", "pm", *_FILLERS):
        return text, None
    if found[1].upper() in _HOURS:
        return text[: found.start()], timezone(timedelta(hours=_HOURS[found[1].upper()]))
    try:
        return text[: found.start()], ZoneInfo(found[1])
    except (ZoneInfoNotFoundError, ValueError):
        raise ValueError(f"the time zone {found[1]} is unknown or ambiguous") from None


def _is_month(word: str) -> bool:
    return word in _ENGLISH or bool(parser.parserinfo().month(word))


def _without_weekday(text: str) -> str:
    """Words before the day's number, unless they hold the only month: "mar." may be mardi."""
    start, rest = re.split(r"(?=\d)|$", text, maxsplit=1)
    if any(map(_is_month, re.findall("[a-z]+", rest.lower()))):
        return rest
    return " ".join([*filter(_is_month, re.findall("[a-z]+", start.lower())), rest]).strip()


def _english(match: re.Match[str]) -> str:
    """Months in English, and words such as "at" dropped. Any other word fails to parse."""
    word = match[0].rstrip(".").lower()
    return "" if word in _FILLERS else _ENGLISH.get(word, word)
