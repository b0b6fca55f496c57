"""Reads times and lengths of time, as people type them and as platforms write them. A text is read
whole or not at all."""
from __future__ import annotations

import contextlib
import itertools
import re
import unicodedata
from datetime import datetime, timedelta, timezone

from mmlab.lms.zone import instant, split_zone, wall_clock, zone_named
from mmlab.words import counted

# In English, German, French, Spanish, Italian, Dutch and Portuguese, without accents.
MONTHS = ["january januar janvier enero gennaio januari janeiro",
          "february februar fevrier febrero febbraio februari fevereiro",
          "march marz mrz mars marzo maart mrt marco", "april avril abril aprile",
          "may mai mayo maggio mei maio", "june juni juin junio giugno junho",
          "july juli juillet julio luglio julho", "august aout agosto augustus",
          "september septembre septiembre settembre setembro",
          "october oktober octobre octubre ottobre outubro",
          "november novembre noviembre novembro",
          "december dezember decembre diciembre dicembre dezembro"]
WEEKDAYS = ["monday mon montag lundi lunes lunedi maandag segunda",
            "tuesday tue tues dienstag mardi martes martedi dinsdag terca",
            "wednesday wed mittwoch mercredi miercoles mercoledi woensdag quarta",
            "thursday thu thur thurs donnerstag jeudi jueves giovedi donderdag quinta",
            "friday fri freitag vendredi viernes venerdi vrijdag sexta",
            "saturday sat samstag samedi sabado sabato zaterdag",
            "sunday sun sonntag dimanche domingo domenica zondag"]
WEEKDAY = re.compile(rf"\b({'|'.join(' '.join(WEEKDAYS).split())})\b(?:-feira|\.)?")

# A word such as "at" belongs to a clock. Anywhere else it makes the text unreadable.
CLOCK = re.compile(r"(?:\b(?:at|by|um|a|a las|alle|om|as) |(?<=\d)t|(?<![\d.:/-]))"
                   r"(\d\d?(?:[:h][\d:.]+)?(?:\.\d\d)? ?[ap]m|\d\d?[:h]\d\d[\d:.]*)(?: uhr| on)?\b")
CLOCK_FORMS = ["%H:%M", "%Hh%M", "%H:%M:%S", "%H:%M:%S.%f", "%I%p", "%I:%M%p", "%I.%M%p",
               "%I:%M:%S%p"]
DATE_FILLER = re.compile(r"^ *(on|by|the)\b|(?<=\d)(st|nd|rd|th|er)\b|\b(of|de)\b|,|\.(?= *[a-z])")
# A year of two digits needs a form of its own: in "Mar 17 10", the 10 may be an hour.
DATE_FORMS = ["%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%d.%m.%Y", "%d.%m.%y", "%d/%m/%Y", "%m/%d/%Y",
              "%d/%m/%y", "%m/%d/%y", "%d-%m-%Y", "%m-%d-%Y", "%d %b %Y", "%b %d %Y", "%Y %b %d",
              "%d-%b-%Y", "%d-%b-%y", "%d.%m", "%d/%m", "%m/%d", "%d %b", "%b %d", "%d-%b"]
NEARBY = timedelta(days=21)
TOO_FAR = timedelta(days=300)  # A slip in the year moves a date further than this.

AMOUNT = r"(\d{1,4}(?:[.,]\d\d?)?) *(weeks?|days?|hours?|hrs?|min(?:ute)?s?|sec(?:ond)?s?|[wdh])\b"
LENGTH = rf"\+?{AMOUNT}(?:,? +(?:and +)?{AMOUNT})*"
UNITS = {"w": "weeks", "d": "days", "h": "hours", "m": "minutes", "s": "seconds"}


def plain_text(text: str) -> str:
    """In small letters, and without accents."""
    return "".join(letter for letter in unicodedata.normalize("NFKD", text.casefold())
                   if not unicodedata.combining(letter))


def english_month(word: re.Match[str]) -> str:
    """As strptime knows it, if the word is the start of just one month."""
    found = [names[:3] for names in MONTHS if any(one.startswith(word[1]) for one in names.split())]
    return found[0] if len(found) == 1 else word[0]


def plain_date(text: str) -> str:
    """Turns "the 13th of April, 2027" and "13. April 2027" into "13 apr 2027"."""
    text = re.sub(r"([a-z]{3,})\.?", english_month, DATE_FILLER.sub(" ", text))
    return " ".join(text.split()).removesuffix(".")


def readings_of(date: str, clock: str, year: int) -> set[datetime]:
    """Each time that the whole text can mean. One with no year is tried in the years around."""
    found = set()
    for form, clock_form in itertools.product(DATE_FORMS, CLOCK_FORMS):
        years = [""] if "y" in form.lower() else [str(year + step) for step in (-1, 0, 1)]
        for added in years:
            with contextlib.suppress(ValueError):
                found.add(datetime.strptime(f"{date}|{clock}|{added}",
                                            f"{form}|{clock_form}|{added and '%Y'}"))
    return {time for time in found if 2000 <= time.year < 2200}


def read_time(text: str, near: datetime | None = None) -> datetime | None:
    """None unless it is clearly one time. `near` supplies the year, and decides what 4/3 means."""
    text, zone = split_zone(text)
    if zone and not zone_named(zone):
        return None
    text = re.sub(r"\b(12 ?)?noon\b", "12:00", " ".join(plain_text(text).split()))
    text = re.sub(r"(?<![a-z])([ap])\. ?m\b\.?", r"\1m", text)
    clock, weekday = CLOCK.search(text), WEEKDAY.search(text)
    date = plain_date(WEEKDAY.sub(" ", CLOCK.sub(" ", text, 1), 1))
    today = near or datetime.now(timezone.utc)
    readings = {instant(time.replace(tzinfo=zone_named(zone))): time for time in readings_of(
        date, clock[1].replace(" ", "") if clock else "23:59", today.year)}

    if not re.search(r"\d{4}", date):
        found = [time for time in readings if abs(time - today) < timedelta(days=183)]
    else:
        found = [time for time in readings if not near or abs(time - near) < TOO_FAR]
    if weekday:
        found = [time for time in found if weekday[1] in WEEKDAYS[readings[time].weekday()].split()]
    is_ambiguous = len({(time.month, time.day) for time in readings.values()}) > 1
    if is_ambiguous and not weekday:
        found = [time for time in found if near and abs(time - near) < NEARBY]
    return found[0] if len(found) == 1 else None


def read_deadline(text: str, near: datetime | None = None) -> datetime | None:
    """The whole of its last minute is on time."""
    time = read_time(text, near)
    return time.replace(second=time.second or 59, microsecond=999999) if time else None


def stored_time(written: str) -> datetime:
    return instant(datetime.fromisoformat(written))


def shown(time: datetime) -> str:
    return f"{wall_clock(time):%Y-%m-%d %H:%M}"


def is_length(text: str) -> bool:
    return re.fullmatch(LENGTH, text.lower()) is not None


def length_of(text: str, units: str = "wdhms") -> timedelta:
    """Adds up the amounts in a text such as "3 days 2 hours"."""
    return sum((timedelta(**{UNITS[unit[0]]: float(amount.replace(",", "."))})
                for amount, unit in re.findall(AMOUNT, text.lower()) if unit[0] in units),
               timedelta(0))


def later_by(time: datetime, length: str) -> datetime:
    """Days follow the wall clock, so one may have 23 or 25 hours."""
    days = length_of(length, "wd")
    if days:
        time = instant(wall_clock(time) + days)
    return time + length_of(length, "hms")


def in_words(length: timedelta) -> str:
    hours, minutes = divmod(max(1, length // timedelta(minutes=1)), 60)
    parts = [(hours // 24, "day"), (hours % 24, "hour"), (minutes if hours < 24 else 0, "minute")]
    return " ".join(counted(count, unit) for count, unit in parts if count)
