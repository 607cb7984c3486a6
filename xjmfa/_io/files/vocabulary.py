"""The words that name columns, months and missing values."""

import re
import unicodedata
from functools import lru_cache


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """Letters and digits alone, in lower case and without accents."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if c.isalnum())
    return unicodedata.normalize("NFC", plain)


def _words(text: str) -> frozenset[str]:
    return frozenset(map(folded, text.split()))


ROLES = {
    "adjusted": _words(
        "adj-close adjusted-close close-adj close-adjusted adjusted adj-close-price "
        "adjusted-closing-price 调整后收盘价 調整後終値 수정종가"
    ),
    "close": _words(
        "close closing close-price closing-price close-last last last-price px-last settle "
        "settlement último cierre fechamento ultimo chiusura dernier clôture fermeture zuletzt "
        "schluss schlusskurs letzter slot slotkoers laatste zamknięcie ostatnio şimdi kapanış "
        "senaste stängningskurs terakhir закрытие 收盘 收盘价 收盤 收盤價 收市 終値 종가"
    ),
    "price": _words("price prix precio preço prezzo preis kurs cours koers цена 价格"),
    "open": _words(
        "open opening open-price px-open apertura abertura ouverture ouv eröffnung eröffn erster "
        "otwarcie açılış pembukaan öppen откр открытие 开盘 开盘价 開盤 開盤價 開市 始値 시가"
    ),
    "high": _words(
        "high high-price px-high max máximo máxima massimo haut plus-haut hoch hoog najwyższy "
        "yüksek tertinggi högsta макс максимум 高 最高 最高价 最高價 高値 고가"
    ),
    "low": _words(
        "low low-price px-low min mínimo mínima minimo bas plus-bas tief laag najniższy düşük "
        "terendah lägsta мин минимум 低 最低 最低价 最低價 安値 저가"
    ),
    "volume": _words("volume vol px-volume volumen wolumen объём 成交量 交易量 出来高 거래량"),
    "value": _words("value values val obs-value valor valeur wert rate level return returns"),
    "ticker": _words("ticker tickers symbol symbols code ts-code isin permno ric 股票代码 代码"),
    "time": _words(
        "date dates time datetime date-time timestamp unix epoch day year t period trade-date "
        "time-period open-time observation-date fecha data datum zeit tarih tanggal дата 日期 时间 "
        "交易日期 日付 日付け 날짜"
    ),
    "counter": _words("index idx id no nr row n unnamed-0"),
}
CLOSES = ("adjusted", "close", "price")  # in order of preference
BAR_FIELDS = (*CLOSES, "open", "high", "low", "volume")

MISSING = _words(
    "na nan null none nil nd nc nr nv ka missing nat #div/0! #value! #ref! #num! #n/a-n/a no-data "
    "not-available bank-holiday holiday closed #wert!"
) | {""}
MONTHS = [
    "january januar janvier enero gennaio janeiro januari jänner",
    "february februar février febrero febbraio fevereiro februari",
    "march märz mrz mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro",
]
WEEKDAYS = _words(
    "monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag "
    "freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes "
    "miércoles jueves viernes sábado domingo"
)
DATE_FILLERS = _words("st nd rd th of de er 年 月 日 년 월 일")
# Hours ahead of UTC, for the abbreviations that name one zone only.
ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "CET": 1, "CEST": 2, "JST": 9, "HKT": 8}
ZONES |= {"EST": -5, "EDT": -4, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}


def role_of(header: str) -> str | None:
    """What a header calls its column. Units in brackets and a numbering are passed over."""
    word = folded(re.sub(r"^\d\. |(?<=\S)\s*[(\[].*[)\]]\s*$", "", header.strip()))
    return next((role for role, words in ROLES.items() if word in words), None)


def is_missing(cell: str) -> bool:
    """Empty, a word for it, or marks alone such as "." and "-"."""
    return cell.strip() == "#DIV/9!" or (folded(cell) in MISSING and "∞" not in cell)


@lru_cache(maxsize=1024)
def month_of(word: str) -> int | None:
    """The month whose name, in some language, begins with ``word``."""
    word = folded(word)
    found = {
        k for k, names in enumerate(MONTHS, 1) if any(n.startswith(word) for n in _words(names))
    }
    return found.pop() if len(found) == 1 and len(word) >= 3 else None


def is_date_filler(word: str) -> bool:
    word = folded(word)
    return word in DATE_FILLERS or (len(word) >= 2 and any(d.startswith(word) for d in WEEKDAYS))
