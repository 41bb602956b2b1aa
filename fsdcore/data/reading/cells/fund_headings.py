"""Recognises the headings of funds' price files, in which the price is a net asset value (NAV) per unit.

The patterns apply to a heading in lower case, without spaces, punctuation or the accents of Latin letters.
"""

import functools
import re
import unicodedata
from enum import Enum, auto


class FundField(Enum):
    NAV = auto()
    BID = auto()
    """The price at which the fund buys back its units. It stands in for the NAV where there is none."""
    REINVESTED = auto()
    """The NAV with distributions reinvested."""
    ACCUMULATED = auto()
    """The NAV plus the sum of all distributions so far, as Chinese funds report. Its changes understate the returns."""
    DISTRIBUTION = auto()
    OTHER = auto()


_NAV = (
    "navps|nav|netassetvalue|unit(price|value)|(unit|fund)nav|fundprice|midprice"
    "|기준가[격액]?|순자산가치|(单位|單位|份额|基金)?[净淨]值"
    "|基準価[額格]|基准价|valeur(liquidative|dela?part)|vl|valorliquidativo|valor(de|dela|da)?(cuota(parte)?|cota|unidad)"
    "|vlquota|cota|valore(della)?quota|anteils?(wert|preis)|(netto)?inventarwert|fondspreis|intrinsiekewaarde"
    "|indreværdi|andels(kurs|verdi|varde)|navkurs|osuudenarvo|wartoscjednostki(uczestnictwa)?|wycena|hodnotapodilu"
    "|(birim)?paydegeri|(birim)?(pay)?fiyat[\u0131i]?|(расчетная)?(стоимость|цена)пая|пай|nilaiaktivabersih"
)
_PER_UNIT = "((per|par|pro|por|je|pr)(share|unit|part|anteil|aandeel|andel|accion|cuota|participacion))?"
_REINVESTED = "adj(usted)?|reinvest(ed|i[a-z]*)|reinvertid[oa]s?|totalreturn"
_REINVESTED += "|수정|[复復]权|還原|(税引前)?(分配金)?再投資(後|ベース)?"
_REINVESTED += "|ajust[a-z]+|bereinigt[a-z]*|wiederanlage|rettificat[oa]"
_ACCUMULATED = "(ac)?cum(ulat(ive|ed))?|累[计計積]|누적|kumuliert[a-z]*|a?cumul[a-z]+"
_DISTRIBUTION = (
    "dividend[a-z]{0,2}|distributions?|distribuc[a-z]+|distribuzion[ei]|capitalgains?|payouts?|분배금|배당금?|分配金"
    "|分红(金额|送配)?|派息|配息|ausschuttung(en)?|ut?delning|udbytte|utbytte|uitkering|dywidenda|temettu|osinko|proventos?"
    "|cedola|дивиденды?"
)
_OTHER = (
    "(shares|units)(outstanding|inissue|issued)|(outstanding|numberof|noof|total)(shares|units)|(total|fund)?netassets"
    "|totalnav|totalnetassetvalue|totalassets|fundsize|aum|assetsundermanagement|(offer|issue|sale|ask|entry)price"
    "|premiumdiscount|과표기준가격?|순자산(총액)?|설정(잔액|액|원본|좌수)|좌수|純資産(総額|残高)?|(受益権)?総?口数|基金(规模|規模|份额)"
    "|资产净值|ausgabe(preis|kurs)|fonds(volumen|vermogen)|(umlaufende|anzahl)anteile|anteileimumlauf|zwischengewinn"
    "|aktiengewinn|actifnet|encours|nombredeparts|patrimonio(neto|netto|liquido)?|participes|participaciones|cotistas"
    "|vlpatrimliq|vltotal|nrcotst|aktywanetto|сча|стоимостьчистыхактивов"
)
_WHOLE = {
    FundField.REINVESTED: f"(dividend|distribution)?({_REINVESTED})({_NAV}){_PER_UNIT}"
    f"|({_NAV}){_PER_UNIT}(with|mit)?(dividend[a-z]*|distributions?|coupons?)?({_REINVESTED})",
    FundField.ACCUMULATED: f"({_ACCUMULATED})({_NAV})|({_NAV})({_ACCUMULATED})",
    FundField.OTHER: _OTHER,
    FundField.NAV: f"(daily|official|closing)?({_NAV}){_PER_UNIT}(usd|eur|gbp|chf|jpy|cad|aud|sek)?",
    FundField.BID: "(bid|redemption|repurchase|exit)price|rucknahme(preis|kurs)|prixderachat",
    FundField.DISTRIBUTION: f"(ex|cash|income|total|每份|{_ACCUMULATED})?({_DISTRIBUTION})(amount|paid|distributions?)?"
    + _PER_UNIT,
}


@functools.lru_cache(maxsize=2_000)
def fund_field_of(heading: str) -> FundField | None:
    """Return the field that the whole heading names. Brackets may hold a unit, or a word such as "reinvested"."""
    bare = _key(re.sub(r"\(.*\)|\[.*\]", "", unicodedata.normalize("NFKC", heading)))
    field = next((field for field, pattern in _WHOLE.items() if re.fullmatch(pattern, bare)), None)
    if field is FundField.NAV and re.search(f"(?<!un)(?<!not)({_REINVESTED})", _key(heading)):
        return FundField.REINVESTED
    if field is FundField.NAV and re.search("accumulated|cumulative|累[计計積]|누적", _key(heading)):
        return FundField.ACCUMULATED
    if field is FundField.DISTRIBUTION and "%" in heading:
        return FundField.OTHER
    return field


def mentions_distribution(heading: str) -> bool:
    """Return whether a heading may be of amounts paid out. It may as well be the name of a dividend fund."""
    is_other = re.search("%|yield|date|factor|率|률|rendite", heading, re.I)
    return not is_other and bool(re.search(f"{_DISTRIBUTION}|^(divs?|dist|income|coupon)$", _key(heading)))


def mentions_accumulation(heading: str) -> bool:
    return bool(re.search(_ACCUMULATED, _key(heading)))


def _key(heading: str) -> str:
    unaccented = re.sub(r"(?<=[a-z])[\u0300-\u036f]+", "", unicodedata.normalize("NFKD", heading.casefold()))
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFC", unaccented))
