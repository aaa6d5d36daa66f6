"""The words that label a row of summary statistics, in the languages of common spreadsheets."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

# For each statistic: the words that hardly mean anything else, and those that also name rows of
# data, such as a rating (Average), a person (Max) or a place (SD). Case and accents are ignored.
_WORDS = {
    "sum": (
        "total|totals|subtotal|sub total|grand total|sum|sums|summe|gesamt|gesamtsumme|insgesamt|"
        "zwischensumme|gesamtergebnis|somme|sous total|total general|totaux|suma|totales|totale|"
        "somma|soma|totaal|summa|totalt|i alt|yhteensä|razem|celkem|összesen|toplam|итого|всего|"
        "сумма|σύνολο|合計|合计|总计|總計|小計|小计|합계",
        "som|ergebnis|計",
    ),
    "mean": (
        "mean|means|grand mean|overall mean|arithmetic mean|mittelwert|promedio|medelvärde|"
        "gennemsnit|gjennomsnitt|keskiarvo|平均値|平均值",
        "average|averages|avg|ave|av|m|mw|mittel|durchschnitt|moyenne|moy|media|gemiddelde|medel|"
        "średnia|průměr|átlag|ortalama|среднее|平均|평균",
    ),
    "median": ("median|médiane|mediana|mediaan|медиана|中央値|中位数", "med|mdn"),
    "standard deviation": (
        "standard deviation|std dev|st dev|stdev|stddev|standardabweichung|stabw|écart type|"
        "desviación estándar|desviación típica|desvio padrão|deviazione standard|"
        "standaarddeviatie|стандартное отклонение|標準偏差|标准差",
        "sd|s d|std|s",
    ),
    "standard error": (
        "standard error|std error|std err|stderr|standardfehler|erreur type|error estándar",
        "se|s e|sem|s e m",
    ),
    "variance": ("variance|varianz|varianza|variância", "var"),
    "minimum": ("", "min|minimum|mínimo|lowest"),
    "maximum": ("", "max|maximum|máximo|massimo|highest"),
    "count": ("", "n|count|anzahl|nombre"),
    "other": (
        "geometric mean|geomean|weighted mean|weighted average|coefficient of variation|iqr|"
        "skewness|kurtosis",
        "all|overall|cv|rsd|range|mode|ci|95 ci|quartile|percentile",
    ),
}
# A shorter word within a longer label is more likely an initial or a unit: "Site N".
_SHORTEST_WORD_WITHIN = 4


class SummaryLabel(NamedTuple):
    """A label that may name a statistic."""

    text: str
    statistic: str
    is_clear: bool  # the label is just a word that hardly means anything else


def _plain(text: str) -> str:
    """Drop case, accents and punctuation."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    unaccented = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", unaccented))


_MEANINGS = {
    _plain(word): (statistic, is_clear)
    for statistic, (clear, unclear) in _WORDS.items()
    for words, is_clear in ((clear, True), (unclear, False))
    for word in words.split("|")
    if word
}
_LONGEST_FIRST = sorted(_MEANINGS, key=len, reverse=True)
_WORD_WITHIN = re.compile(
    rf"\b({'|'.join(word for word in _LONGEST_FIRST if len(word) >= _SHORTEST_WORD_WITHIN)})\b"
)


@lru_cache(maxsize=4096)  # labels repeat down a column
def summary_label(text: str) -> SummaryLabel | None:
    """Read a label such as "Mean", "S.D.", "Total (kg)" or "Group A total"; None for others."""
    plain = _plain(text.partition("(")[0])
    if plain in _MEANINGS:
        return SummaryLabel(text, *_MEANINGS[plain])
    if found := _WORD_WITHIN.search(plain):
        statistic, _ = _MEANINGS[found[1]]
        return SummaryLabel(text, statistic, is_clear=False)
    return None
