"""Patterns for the headings and labels that brokers use, in many languages.

A match is only evidence. Where the numbers of a table identify a column, they count as well.
"""

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache


class Role(Enum):
    """What a heading says that its column holds."""

    CODE = auto()
    NAME = auto()
    ACCOUNT = auto()
    SHARES = auto()
    PRICE = auto()
    VALUE = auto()
    WEIGHT = auto()
    COST = auto()
    TRADE = auto()
    """A field of a transaction, such as its date or its side."""
    MARKET = auto()
    """Market data, such as volume or capitalisation, which describes a stock and not a holding of it."""
    OTHER = auto()
    """A known field that must not be taken for a size, such as a gain, a fee or a date."""


# The first role whose pattern matches is taken, so "cost price" is a cost and not a price.
_HEADINGS = {
    Role.TRADE: r"trade date|transa[ck]t|mutatie|(order|execution|fill) (id|no|type|time|date|status)"
    r"|settle(ment)? date|^action$|^side$|buy ?/ ?sell|^activity$|run date|^[bk] ?/ ?s$|거래일|주문"
    r"|거래구분|매매구분|매매일|체결|約定|売買|成交(日期|时间)|买卖|買賣|handelstag|buchung|opération|operaci[oó]n",
    Role.MARKET: r"market ?cap|outstanding|volume|시가총액|상장주식|거래량|時価総額|出来高|总市值$|流通|^(open|high"
    r"|low)$",
    Role.OTHER: r"gain|loss|profit|p ?[&/] ?l|pnl|change|chg|chng|return|yield|divid|income|unreal|perf|gewinn"
    r"|verlust|\bg/?v\b|guv|value latente|[+]/-|plus|ganancia|rendi|손익|수익|등락|대비|수수료|세금|損益|前日|盈亏"
    r"|損益|涨|date|datum|fecha|일자|日期|\bfx\b|exchange|환율|為替|currency|währung|devise|통화|\bfees?\b|accrued|52"
    r"|beginning|prior|previous|opening|기초|期初|available|가능|可用|可卖|冻结|^no\.?$|^#$"
    r"|\bloan|collateral|belån|lainoitus|beleih",
    Role.COST: r"cost|basis|\bbook\b|purchase|paid|\bavg\b|average|invested|acqui|\bbuy\b|open price|매입|매수|평균"
    r"|평단|취득|원금|取得|買付|参考単価|建単価|成本|买入|einstand|kauf|anschaff|\bpru\b|revient|achat|compra"
    r"|coste|custo|m[eé]dio"
    r"|carico|\bga[vk]\b|aankoop|einstieg|buying|hankinta|nabycia|zakup|nákup|maliyet|средн|покупк"
    r"|keskikurssi|bekerülési|κόστο|κτήση|mediu|個別元本|inköp|kostpris",
    Role.WEIGHT: r"%|percent|\bpct\b|weight|alloc|비중|비율|比率|構成比|占比|比例|权重|gewicht|anteil\b|poids|peso"
    r"|\bandel\b",
    Role.ACCOUNT: r"(account|acct|\bport(folio)?)( ?(number|no|name|id|type|#).*)?$|계좌|口座|账[户号]|股东|konto"
    r"|depot(nummer|nr)?$|compte|cuenta",
    Role.PRICE: r"price|^last$|^close$|\bnav\b|quote|현재가|종가|단가|現在値|株価|単価|現價|市价|现价|最新价|当前价"
    r"|基準価[額格]|기준가"
    r"|kurs(?!wert)|cours|koers|precio|pre[cç]o|prezzo|cota[cç]|cotiza",
    Role.VALUE: r"valu|\bval\b|worth|amount|balance|^total$|^equity$|금액|평가액|評価額|金額|市值|金额|wert(?!papier)"
    r"|betrag|valeur|valor|montant|importe|waarde|värde|verdi|værdi|warto|стоимость",
    Role.SHARES: r"shares|quant|\bqty\b|units|^pos(ition)?$|수량|주수|^잔고$|주식수|数量|株数|口数|股数|股數|余额"
    r"|持仓$|stück|stueck|anzahl|bestand|nominal|menge|qté|cantidad|t[ií]tulos|a?antal|ilość|количество"
    r"|보유량|좌수|保有数|持股|^volym$|^määrä$|^kpl$|^liczba$|^adet$|^darab$|кол-во",
    Role.CODE: r"symbol|ticker|code|\bisin|cusip|sedol|\bepic\b|wkn|코드|종목번호|티커|コード|代码|代號|c[oó]digo"
    r"|s[ií]mbolo",
    Role.NAME: r"name|descr|security$|instrument|holding|stock|asset$|invest|product|company|fund|종목|상품|銘柄|名称"
    r"|ファンド|名稱|bezeich|wertpapier|libell|\bnom|\bnavn|\bnamn|titolo|ativo",
}
# A repurchase agreement or a like deposit, which is cash whatever quantity and price its row shows.
REPO = re.compile(
    r"\b(reverse )?repos?\b|repurchase agr|(?<![a-z])rp(?![a-z])|환매조건부|발행어음|\bmm[wd]a?\b|回购|現先"
    r"|pensionsgesch"
    r"|pension livrée|pronti contro|compromissada|tagesgeld|festgeld|(time|term|call|bank) deposit",
    re.I,
)
CASH = re.compile(
    r"\bcash\b|money ?m(ar)?ke?t|sweep|pending|unsettled|\bdeposits?\b|\bfdic\b|\bcore\b|현금|예수금|예탁금|\bcma\b"
    r"|\bmmf\b|現金|现金|預り金|預かり金|預金|\bmrf\b|资金|余额宝|bargeld|barbestand|guthaben|verrechnung"
    r"|kontostand|\bkasse\b"
    r"|liquid(?!ation)|espèces|trésorerie|efectivo|caixa|dinheiro|saldo (em|en|de|del|di) (cont|cuent)|geldrekening"
    r"|forex|contant|kontant|likvid|käteinen|gotówka|hotovost|készpénz|nakit|numerar|денежн|μετρητά|מזומן|เงินสด"
    r"|settlement fund|(credit|debit) balance|uninvested|tiền mặt"
    r"|^(usd|eur|gbp|krw|jpy|cny|cnh|cad|aud|nzd|sgd|chf|hkd|sek|nok|dkk|pln|czk|huf)$|" + REPO.pattern,
    re.I,
)
# Labels of a part of the cash balance, or of the balance again.
PART_OF_CASH = re.compile(r"available|withdraw|\bsettled|verfügbar|disponible|출금|d\+[12]|可[用取]|出金", re.I)
# A label that says nothing but cash.
ONLY_CASH = re.compile(r"cash( balance)?|현금|예수금|現金|现金|bargeld|espèces|efectivo|liquidità", re.I)
TOTAL = re.compile(
    r"\b(sub-? ?)?tota(ls?|le|al|lt)\W*$|^(grand |sub-? ?)?totals?\W+(for|of|account|value|market|portfolio|assets"
    r"|holdings|positions|invest|securities|stocks|equities|\d)|^sum(me|ma)?\b|gesamt|summe$|합 ?계|소 ?계|총 ?계"
    r"|^계$|^총|[合小総總总][計计]|итого|razem|^yhteensä|^i alt|^celkem|^toplam"
    r"|^součet|^összesen|^σύνολο|^סה.כ|^المجموع|^รวม$|^tổng( cộng)?$|^net (liq|asset val|worth)"
    r"|^(net )?(account|portfolio) value|^depotwert|예탁자산|^순자산",
    re.I,
)
_BEFORE_SIDE = r"[+-]?(you |market |limit |stock |[가-힣]{2,4} ?|現物?|株式現物|证券)?"
BUY = re.compile(
    rf"{_BEFORE_SIDE}(buy|bought|purchase|매수|買付?|买入|買進|kauf|achat|compra"
    r"|acquisto|(aan)?koop|köpt?|kjøpt?|købt?|osto|kupno|nákup|покупка|aliş|vétel|cumpărare|αγορά|קני+ה|شراء|ซื้อ"
    r"|mua|beli)\b",
    re.I,
)
SELL = re.compile(
    rf"{_BEFORE_SIDE}(sell|sold|sale|매도|売[付却]?|卖出|賣出?|verkauf|vente"
    r"|ven[td]a|vendita|verkoop|sälj|sålt|salg|solgt|myynti|sprzedaż|prodej|продажа|satiş|eladás|vânzare"
    r"|πώληση|מכירה|بيع|ขาย|bán|jual)\b",
    re.I,
)
# The pairs of initials that stand for buy and sell in English and in other languages.
SIDE_LETTERS = ({"B", "S"}, {"K", "S"}, {"K", "V"}, {"A", "V"}, {"C", "V"})
DATE = re.compile(r"\b(date|datum|fecha|päivä|tarih|дата)|일자|日期|日付", re.I)
# Headings of a current price or value, which a transaction history does not have.
CURRENT_VALUE = re.compile(
    r"(current|market|mkt|last|latest|ending) ?(price|val)|aktuell|\bakt\b|actuel|actual|현재가|평가금액"
    r"|現在値|評価額|市值|unreal|marknadsv|markedsv|di mercato|de mercado|текущ|现价|現價|市价",
    re.I,
)
FEE = re.compile(
    r"commission|\bfees?\b|gebühr|provision|courtage|frais|comisi|kosten|수수료|手数料|佣金|手[续續][费費]"
    r"|brokerage|komis|prowizj|комисс",
    re.I,
)
# Dates that belong to the security, such as its maturity, and not to a transaction.
SECURITY_DATE = re.compile(r"div|matur|earning|expir|fällig|coupon|만기|배당|償還", re.I)
# Labels of an opening balance or a change, as opposed to a closing balance.
OPENING_BALANCE = re.compile(
    r"start|begin|prior|previous|opening|change|anfang|änderung|vortag|veille|전일|기초|期初|前日", re.I
)
# Words which show that a total is of something other than market value.
NOT_MARKET_VALUE = re.compile(r"gain|loss|cost|return|income|profit|fee|gewinn|verlust|손익|매입|損益|盈亏", re.I)
# Amounts that a statement reports but that are not assets, such as buying power.
NOT_HELD = re.compile(
    r"(buying|purchasing) power|margin (req|avail)|\b(gain|loss)\b|kaufkraft|가능금액|손익|余力", re.I
)
# Labels of figures about a whole account, and words which show that a label is a security's name after all.
FIGURE = re.compile(
    r"\b(costs?|gains?|loss|profit|p ?[&/] ?l|returns?|change|performance|invested|margin|collateral|credit line"
    r"|(number|no\.?) of|(annual|estimated) income|exchange rate|(market|book|loan|lending) value)\b|unreali|kaufwert"
    r"|einstand|veränderung|gewinn|verlust|beleihung|entwicklung|rendite|anzahl|plus-value|revient|variation"
    r"|valorisation|plusval|utile|perdita|variaci|rentabili|rendimento|resulta|avkastning|anskaff|belån"
    r"|tuotto|\bzysk|прибыль"
    r"|손익|수익률|매입금액|평가금액|투자원금|대출|환율|損益|取得金額|評価額|前日比|盈亏|总成本|市值",
    re.I,
)
SECURITY = re.compile(r"\b(funds?|fonds?|etf|trust|bonds?|inc|corp|plc|ltd|index|notes?)\b|펀드|ファンド|基金", re.I)
# Headings of a cost that show whether it is of the whole holding or of one share, or that it is something else.
COST_IN_ALL = re.compile(
    r"total|valu|valor|valeur|amount|wert|värde|waarde|montant|importe|tutar|[금총]액|[金総总][額额]", re.I
)
COST_OF_ONE = re.compile(
    r"av(era)?ge?|price|per |/ ?(sh|unit)|unit|kurs|koers|cours|pr[ie][xjsczç]|\bpru\b|\bga[vk]\b|m[eé]di[ou]"
    r"|cen[ay]|цена"
    r"|단가|평단|평균|매[입수]가|単価|平均|[成入]本?[价價]",
    re.I,
)
NOT_A_COST = re.compile(
    r"%|\badj|ratio|ongoing|\bday\b|power|\bqty|quant|shares$|cambio|spesen|kosten$|수량|数量|금일|환율|為替", re.I
)
# Headings of the units of a Japanese fund, and of its price for 10,000 of them.
FUND_UNITS = re.compile(r"口数|\(口\)|\[口\]")
PRICE_OF_10000 = re.compile(r"基準価[額格]|万口")
CURRENCY = re.compile(r"currency|ccy|währung|devise|divisa|moneda|valuta|통화|通貨|币种|幣別", re.I)
JAPANESE_FUND = re.compile(r"ファンド|投信|投資信託|インデックス|emaxis|ifree", re.I)
# Labels of cash in a currency other than the account's.
FOREIGN = re.compile(r"foreign|fremdwährung|devises|divisas|외화|外貨|外币", re.I)
# The events of a transaction history other than purchases and sales.
EVENT = re.compile(
    r"(cash |stock |custody |qualified |ordinary |account |bank )?(dividend|div\b|fee\b|interest|deposit"
    r"|withdraw|top.?up"
    r"|split|transfer|reinvest|tax\b)|ausschüttung|gebühr|zinsen|[ea][iu][ns]zahlung|steuer|frais|versement|virement"
    r"|comisi|ingreso|storting|utdelning|insättning|uttag|udbytte|utbytte|osinko|dywidend|дивиденд"
    r"|.{0,4}(배당|입금|출금|이자|수수료|配当|分配金|入金|出金|红利|股息|利息|转入|转出)",
    re.I,
)
RATING = re.compile(r"rating|recommend|analyst|consensus|signal|empfehl|의견|评级", re.I)
LOT = re.compile(r"(tax )?lot|summary|total|aggregate", re.I)
TARGET = re.compile(r"target|model|bench|index|ziel|soll|cible|목표|目標|目标", re.I)
FUTURE = re.compile(r"futures?|fut|선물|先物|期货", re.I)
LOCAL = re.compile(r"lo[ck]al|notional|exposure|외화|外貨|現地|原币", re.I)
SECTOR = re.compile(r"sector|industry|업종|섹터|業種|行业", re.I)


@lru_cache(maxsize=4_096)
def role_of(heading: str) -> Role | None:
    text = " ".join(re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", unicodedata.normalize("NFKC", heading)).casefold().split())
    if len(text) > 60:
        return None
    return next((role for role, words in _HEADINGS.items() if re.search(words, text)), None)
