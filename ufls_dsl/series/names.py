"""What the names of columns say about time, in the languages of system operators' files."""

import re
import unicodedata

_CAMEL_JOINT = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=UTC|GMT)(?=[A-Z][a-z])|(?<=\d)(?=UTC|GMT)")


def normalised(name: str) -> str:
    """The name in lower case, with single spaces in place of underscores and other spacing."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().replace("_", " ").split())


def spaced(name: str) -> str:
    """Split `HourUTC` or `Hour_UTC` into `Hour UTC`."""
    return _CAMEL_JOINT.sub(" ", name).replace("_", " ")


def mentions(name: str, *patterns: re.Pattern[str]) -> bool:
    text = normalised(spaced(name))
    return any(pattern.search(text) for pattern in patterns)


def _any_of(listed: str, other: str = "") -> re.Pattern[str]:
    """Matches a listed word, or the pattern `other`. East Asian words have no spaces around."""
    return re.compile(rf"\b({'|'.join(listed.split())})\b" + (other and f"|{other}"))


YEAR = _any_of(
    "year yr yyyy jahr année annee año ano anno jaar år rok vuosi év yıl год рік", "^[年년]"
)
MONTH = _any_of(
    "month mo monat mois mes mês mese maand måned månad miesiąc měsíc kuukausi ay месяц місяць",
    "^[月월]",
)
DAY = _any_of("day dy tag jour día dia giorno dag dzień den päivä nap gün день", "^[日일]$")
OTHER_DATE_PARTS = _any_of("doy week woche semaine semana settimana")
DATE = _any_of(
    "date datum fecha data dato dátum päivämäärä pvm tarih tanggal ngày дата ημερομηνία",
    "日付|日期|年月日|日時|날짜|일자|일시|تاريخ",
)
HOUR = _any_of(
    "hours? hr he stunde heures? hora ora uur timme tunti godzina godz hodina óra saat jam giờ час "
    "година ώρα",
    "^(時|时|小时|시|시간)$",
)
CLOCK = _any_of("time hhmm zeit uhrzeit tid tijd czas čas aika klo время", "時刻|時間|时间|时刻")
MINUTE = re.compile(r"^(minut[aeoy]?[ns]?|min|минута|分|분)$")
HALF_HOUR = re.compile(
    r"^(settlement ?period|sp)$|(half|demi|media|mezz|halbe)\W?(hour|heure|h?ora|stunde)"
    "|コマ|時刻コード"
)
QUARTER_HOUR = re.compile(r"(quarter|quarto? d|cuarto de|viertel)\W?(hour|heure|h?ora|stunde)")
PERIOD = _any_of(
    "period[eo]? période período intervall?[eo]? slot block isp ptu mtu quarter viertelstunde "
    "okres jakso период",
    "时段|時間帯",
)
ROW = re.compile(r"^((time ?)?step|t|i|n|no|nr|id|index|row|snapshot|unnamed.*|)$")
START = _any_of(
    "von anfang début debut inicio início inizio desde od начало",
    r"\b(start|from|begin)|start$|開始|开始|시작",
)
END = _any_of(
    "end ending ended to bis ende he hasta einde koniec конец окончание",
    r"^(hour|interval|period)end|^end|(^|(date|heure|fecha|hora|data|ora) (de )?)(fin|fine|fim)$"
    "|終了|结束|종료",
)
ZONE = re.compile(r"time ?zone|\btz\b|zeitzone|fuseau|(zona|[hf]uso) h?orari|(utc|gmt) offset")
LOCAL = _any_of("locale? lokal ortszeit")
