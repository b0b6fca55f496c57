"""Reads times and lengths of time, as people type them and as platforms write them."""
from __future__ import annotations

import contextlib
import os
import re
import unicodedata
from datetime import datetime, timedelta

from .words import counted
from .zone import is_offset, split_zone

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
# Weekdays, and the small words between the parts. Any other word might change the meaning.
IDLE_WORDS = """monday tuesday wednesday thursday friday saturday sunday mon tue tues wed thu thur
    thurs fri sat sun montag dienstag mittwoch donnerstag freitag samstag sonntag lundi mardi
    mercredi jeudi vendredi samedi dimanche lunes martes miercoles jueves viernes sabado domingo
    lunedi martedi mercoledi giovedi venerdi sabato domenica maandag dinsdag woensdag donderdag
    vrijdag zaterdag zondag segunda terca quarta quinta sexta feira
    at by on of st nd rd th t um uhr a er de las alle om as""".split()

CLOCK = re.compile(r"(?<![\d.])(\d\d?)(?:[:.](\d\d))?(?::(\d\d)(?:\.\d+)?)? ?([ap])\.? ?m\b\.?"
                   r"|(?<!\d)(\d\d?)[:h](\d\d)(?::(\d\d)(?:\.\d+)?)?")
AMOUNT = r"(\d+(?:[.,]\d+)?) *(weeks?|days?|hours?|hrs?|min(?:ute)?s?|sec(?:ond)?s?|[wdhms])\b"
UNITS = {"w": "weeks", "d": "days", "h": "hours", "m": "minutes", "s": "seconds"}
NEARBY = timedelta(days=21)


def plain_text(text: str) -> str:
    """In small letters, and without accents."""
    return "".join(letter for letter in unicodedata.normalize("NFKD", text.casefold())
                   if not unicodedata.combining(letter))


def split_clock(text: str) -> tuple[str, str]:
    """The text without its time of day, and that as HH:MM:SS. A date alone means its end."""
    text = re.sub(r"\b(12 ?)?noon\b", "12:00", text)
    clock = CLOCK.search(text)
    if not clock:
        return text, "23:59:00"
    hour, minute, second = (int(part or 0) for part in
                            (clock.group(1, 2, 3) if clock[4] else clock.group(5, 6, 7)))
    if clock[4] == "a" and hour == 12:
        hour = 0
    if clock[4] == "p" and hour < 12:
        hour += 12
    return f"{text[:clock.start()]} {text[clock.end():]}", f"{hour:02}:{minute:02}:{second:02}"


def month_named(word: str) -> int:
    """0 unless it is the start of just one month."""
    found = [number for number, names in enumerate(MONTHS, 1)
             if any(name.startswith(word) for name in names.split())]
    return found[0] if len(found) == 1 and len(word) >= 3 else 0


def dates_in(text: str) -> list[tuple[int, ...]]:
    """Each way to read it as a month and a day, and perhaps a year."""
    months = [month_named(word) for word in re.findall(r"[^\W\d_]+", text)
              if word not in IDLE_WORDS]
    numbers = [int(number) for number in re.findall(r"\d{1,6}", text)]
    if len(months) > 1:
        return []
    if months:
        has_full_year = max(numbers, default=0) > 999
        return [(months[0], *(sorted(numbers) if has_full_year else numbers))]
    if len(numbers) < 2:
        return []
    first, second, *rest = numbers
    if first > 999:
        return [(second, *rest, first)] if rest else []
    return [(second, first, *rest)] + ([] if "." in text else [(first, second, *rest)])


def read_time(text: str, near: datetime | None = None) -> datetime | None:
    """None unless it is clearly one time. `near` supplies the year, and decides what 4/3 means."""
    text, zone = split_zone(text)
    if zone and not is_offset(zone) and zone != os.environ.get("TZ"):
        return None
    text, clock = split_clock(plain_text(text))
    offset = zone if is_offset(zone) else ""
    year_near = (near or datetime.now()).year
    found = set()
    for date in dates_in(text):
        if len(date) not in (2, 3):
            continue
        years = [year if year > 99 else 2000 + year for year in date[2:]]
        readings = []
        for year in years or [year_near - 1, year_near, year_near + 1]:
            with contextlib.suppress(ValueError):
                written = f"{year:04}-{date[0]:02}-{date[1]:02}T{clock}{offset}"
                readings += [local(written)] if 2000 <= year < 2200 else []
        readings.sort(key=lambda time: abs(time - (near or datetime.now().astimezone())))
        found.update(readings[:1])
    if len(found) > 1 and near:
        found = {time for time in found if abs(time - near) < NEARBY}
    return found.pop() if len(found) == 1 else None


def read_deadline(text: str, near: datetime | None = None) -> datetime | None:
    """The whole of its last minute is on time."""
    time = read_time(text, near)
    return time.replace(second=time.second or 59, microsecond=999999) if time else None


def local(written: str) -> datetime:
    """A time that the kit stored. Without an offset, it is in the course's zone."""
    return datetime.fromisoformat(written).astimezone()


def wall_clock(time: datetime) -> datetime:
    return time.astimezone().replace(tzinfo=None)


def shown(time: datetime) -> str:
    return f"{wall_clock(time):%Y-%m-%d %H:%M}"


def is_length(text: str) -> bool:
    return re.fullmatch(rf"\+?({AMOUNT}[ ,]*(and )?)+", text.lower()) is not None


def length_of(text: str, units: str = "wdhms") -> timedelta:
    """Adds up the amounts in a text such as "3 days 2 hours"."""
    return sum((timedelta(**{UNITS[unit[0]]: min(float(amount.replace(",", ".")), 10000)})
                for amount, unit in re.findall(AMOUNT, text.lower()) if unit[0] in units),
               timedelta(0))


def later_by(time: datetime, length: str) -> datetime:
    """Days follow the wall clock, so one may have 23 or 25 hours."""
    days = length_of(length, "wd")
    if days:
        time = (wall_clock(time) + days).astimezone()
    return time + length_of(length, "hms")


def in_words(length: timedelta) -> str:
    hours, minutes = divmod(max(1, length // timedelta(minutes=1)), 60)
    parts = [(hours // 24, "day"), (hours % 24, "hour"), (minutes if hours < 24 else 0, "minute")]
    return " ".join(counted(count, unit) for count, unit in parts if count)
