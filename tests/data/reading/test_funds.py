"""Funds' price files. Each is written from known total returns, which the reader must recover."""

import numpy as np
import pandas as pd
import pytest

from fsdcore import read as read_paths
from fsdcore.errors import Ambiguity, InputError
from tests.data.reading.test_layouts import read

DAYS = pd.bdate_range("2023-01-02", periods=90)


def made_up_fund(seed, payout=0.03):
    """Return every column that a file might have, and the total returns."""
    random = np.random.default_rng(seed)
    total = random.normal(3e-4, 0.006, len(DAYS))
    nav, paid = np.full(len(DAYS), 25.0), np.zeros(len(DAYS))
    for day in range(1, len(DAYS)):
        paid[day] = round(payout * nav[day - 1], 3) if day % 30 == 20 else 0
        nav[day] = round(nav[day - 1] * (1 + total[day]) - paid[day], 4)
    total = (nav + paid)[1:] / nav[:-1] - 1
    units = 2_000_000 + 1_000 * random.integers(-20, 25, len(DAYS)).cumsum()
    columns = {
        "nav": nav,
        "paid": np.where(paid > 0, paid, np.nan),
        "zeros": paid,
        "income": np.where(paid > 0, paid - 0.25, np.nan),
        "gains": np.where(paid > 0, 0.25, np.nan),
        "cents": np.where(paid > 0, 100 * paid, np.nan),
        "latest": pd.Series(np.where(paid > 0, paid, np.nan)).ffill().fillna(0.7).to_numpy(),
        "sum": 3 + paid.cumsum(),
        "accumulated": nav + 3 + paid.cumsum(),
        "reinvested": 40 * np.cumprod([1, *(1 + total)]),
        "cumulative": 100 * np.cumprod([1, *(1 + total)]) - 100,
        "rate": np.array([np.nan, *(100 * total)]),
        "change": np.diff(nav, prepend=np.nan),
        "percent": np.array([np.nan, *(100 * (nav[1:] / nav[:-1] - 1))]).round(2),
        "offer": (1.05 * nav).round(2),
        "market": (nav * random.normal(1, 0.002, len(DAYS))).round(2),
        "units": units,
        "assets": (units * nav).round(),
        "millions": (units * nav / 1e6).round(1),
        "holders": 1_500 + random.integers(-3, 6, len(DAYS)).cumsum(),
        "tax": 1_000 + 0.03 * np.arange(len(DAYS)),
        "count": np.arange(1, len(DAYS) + 1),
        "other": (300 * np.exp(random.normal(0, 0.01, len(DAYS)).cumsum())).round(2),
    }
    return pd.DataFrame(columns, DAYS), total


FUND, TOTAL = made_up_fund(0)
PLAIN = FUND["nav"].pct_change().to_numpy()[1:]


def text(layout, fund=FUND, **options):
    """Write a file from "Date|Heading=column|..."."""
    date, *columns = layout.split("|")
    table = pd.DataFrame({heading: fund[name] for heading, name in (column.split("=") for column in columns)})
    return table.to_csv(index_label=date, float_format="%.12g", **options)


WITH_DISTRIBUTIONS = [
    "As Of|NAV per Share=nav|Ex-Dividends=paid|Shares Outstanding=units",
    "Date|Shares Outstanding=units|Total Net Assets=assets|NAV=nav|Distribution=zeros",
    "DATE|NAV=nav|DIV=paid|AUM=millions",
    "Date|NAV ($)=nav|NAV Change ($)=change|NAV Change (%)=percent|Dividend ($)=paid|Market Price=market",
    "Date|NAV=nav|Income=income|Capital Gains=gains",
    "Date|NAV=nav|Dividend=income|Capital Gain=gains|Total Distribution=paid",
    "Date|NAV=nav|Dividend=paid|Cumulative Dividends=sum",
    "Date|NAV=nav|Cumulative Distributions=sum",
    "Date|NAV=nav|NAV (dividends reinvested)=reinvested",
    "Date|NAV=nav|Adjusted NAV=reinvested|Dividend=paid",
    "Date|Unit NAV=nav|Accumulated NAV=accumulated",
    "Date|NAV=nav|Cumulative Return (%)=cumulative",
    "Date|NAV=nav|Growth of 10,000=reinvested",
    "Date|NAV=nav|Dividend=paid|Reinvestment NAV=offer",
    "Date|Entry Price=offer|Exit Price=nav|Distribution (CPU)=cents",
    "Date|Alpha NAV=nav|Alpha Dividend=paid|Shares Outstanding=units",
    "nav_date|unit_nav=nav|accum_nav=accumulated|accum_div=sum|net_asset=assets|adj_nav=reinvested",
    "Date|Price=nav|Dividend=paid",
    "Date|Close=nav|Dividends=zeros",
    "Date|Alpha Income Fund=nav|Dividend=paid|Units in Issue=units",
    "Date|Alpha Fund NAV=nav|Amount distributed=paid|Investors=holders",
    "Date|Bid Price=nav|Offer Price=offer|Distribution per unit=paid",
    "일자|기준가격(원)=nav|과표기준가격=tax|수정기준가=reinvested|설정액=units",
    "기준일|기준가=nav|전일대비=change|분배금=paid|순자산(억)=millions",
    "年月日|基準価額(円)=nav|純資産総額\uff08百万円\uff09=millions|分配金=paid|決算期=count",
    "基準日|基準価額=nav|基準価額\uff08分配金再投資\uff09=reinvested|純資産総額=assets",
    "日付|基準価額=nav|税引前分配金再投資基準価額=reinvested|前日比=change",
    "净值日期|单位净值=nav|累计净值=accumulated|日增长率=rate",
    "日期|单位净值=nav|累计净值=accumulated",
    "日期|累计净值=accumulated|单位净值=nav|复权单位净值=reinvested",
    "Datum|Ausgabepreis=offer|Rücknahmepreis=nav|Ausschüttung=paid|Fondsvolumen=assets",
    "Date|Valeur liquidative=nav|Coupon=paid|Actif net=assets|Nombre de parts=units",
    "Fecha|Valor liquidativo=nav|Patrimonio=millions|Partícipes=holders|Dividendo=zeros",
    # None of the following headings is in the vocabulary.
    "Ngày|Giá trị=nav|Cổ tức=paid|Số lượng=units",
    "Dátum|Eszközök=assets|Darabszám=units|Árfolyam=nav|Kifizetés=zeros",
    "Dátum|Árfolyam=nav|Eszközök=millions|Kifizetés=paid|Befektetők=holders",
    "FSRQ|DWJZ=nav|LJJZ=accumulated|JZZZL=rate",
    "Ημέρα|Τιμή=nav|Σωρευτική=accumulated",
    "Ημέρα|Σωρευτική=accumulated|Τιμή=nav|Μεταβολή=rate",
    "Tarehe|Bei=nav|Marekebisho=reinvested|Vipande=units|Mali=assets",
]


@pytest.mark.parametrize(("seed", "layout"), list(enumerate(WITH_DISTRIBUTIONS)))
def test_one_fund_gives_one_series_of_total_returns(seed, layout):
    fund, total = made_up_fund(seed)
    content = text(layout, fund[::-1], sep=";", decimal=",", na_rep="--") if seed % 2 else text(layout, fund)
    data = read(content, "Alpha.csv")
    assert len(data.columns) == 1
    assert list(data.returns.index) == list(DAYS[1:])
    np.testing.assert_allclose(data.returns.iloc[:, 0], total, atol=1e-9)
    headings = [column.split("=")[0] for column in layout.split("|")[1:] if column.endswith(("=nav", "=reinvested"))]
    assert any(heading.removeprefix("Alpha ") in note for heading in headings for note in data.notes)


@pytest.mark.parametrize(
    "layout",
    [
        "Date|NAV=nav|Shares Outstanding=units",
        "Date|NAV=nav|Total Net Assets (millions)=millions|Daily change %=percent",
        "Date|Net Asset Value=nav|Repurchase Price=offer|Sale Price=offer",
        "DT_COMPTC|VL_TOTAL=assets|VL_QUOTA=nav|VL_PATRIM_LIQ=assets|NR_COTST=holders",
        "Tarih|Fiyat=nav|Pay Adedi=units|Kişi Adedi=holders|Fon Toplam Değer=assets",
        "Дата|Стоимость пая=nav|СЧА=assets",
        "Dátum|Árfolyam=nav|Darabszám=units|Eszközök=assets",
        "Date|NAV=nav|Market Price=market",
        "Date|NAV=nav|Dividend=assets",
        "Date|NAV=nav|Last dividend=latest|Fund size=assets",
        "Date|NAV=nav|Dividend=latest",
        "Date|Value=nav|Row=count",
        "Date|Price=nav|Shares=units",
    ],
)
def test_a_price_is_left_alone_without_usable_distributions(layout):
    np.testing.assert_allclose(read(text(layout)).returns, PLAIN[:, None], atol=1e-9)


def test_amounts_that_cannot_be_payments_are_reported():
    assert any("Dividend was not added" in note for note in read(text("Date|NAV=nav|Dividend=latest")).notes)


@pytest.mark.parametrize(
    ("layout", "doubt"),
    [
        ("Dátum|Árfolyam=nav|Darabszám=units", "Darabszám are in the millions"),
        ("日期|累计净值=accumulated", "too small"),
    ],
)
def test_what_cannot_be_settled_is_noted(layout, doubt):
    assert any(doubt in note for note in read(text(layout)).notes)


def test_a_close_that_is_adjusted_already_is_not_adjusted_again():
    data = read(text("Date|Close=reinvested|Dividends=zeros"))
    np.testing.assert_allclose(data.returns, TOTAL[:, None], atol=1e-9)


def test_small_distributions_are_believed_beside_a_net_asset_value():
    fund, total = made_up_fund(2, payout=0.001)
    np.testing.assert_allclose(read(text("Date|NAV=nav|Dividend=paid", fund)).returns, total[:, None], atol=1e-9)


def test_a_money_market_fund_earns_its_daily_dividend():
    fund = pd.DataFrame({"nav": 1.0, "paid": np.linspace(1e-4, 2e-4, len(DAYS))}, DAYS)
    returns = read(text("Date|NAV=nav|Dividend=paid", fund), values="prices").returns
    np.testing.assert_allclose(returns.iloc[:, 0], fund["paid"].iloc[1:], atol=1e-12)


def test_the_last_adjusted_price_is_the_real_one():
    assert read(text(WITH_DISTRIBUTIONS[0])).prices.iloc[-1, 0] == pytest.approx(FUND["nav"].iloc[-1])


def test_choosing_the_column_reads_it_as_it_stands():
    data = read(text(WITH_DISTRIBUTIONS[0]), column="NAV per Share")
    np.testing.assert_allclose(data.returns, PLAIN[:, None], atol=1e-9)


def test_a_distribution_may_have_a_row_of_its_own_and_a_row_may_be_repeated():
    paid = FUND.dropna(subset="paid")
    fund = pd.concat([FUND.assign(paid=np.nan), paid.assign(nav=np.nan), paid.assign(nav=np.nan)]).sort_index()
    np.testing.assert_allclose(read(text("Date|NAV=nav|Dividend=paid", fund)).returns, TOTAL[:, None], atol=1e-9)


def test_reported_returns_are_compounded_over_a_date_without_a_price():
    fund = FUND.assign(nav=FUND["nav"].mask(DAYS[20] == DAYS))
    returns = read(text("日期|单位净值=nav|日增长率=rate", fund)).returns
    np.testing.assert_allclose(returns.iloc[:, 0], FUND["reinvested"].drop(DAYS[20]).pct_change().iloc[1:], atol=1e-9)


def test_spaces_that_do_not_break_in_a_date():
    content = text("As Of|NAV=nav|Dividend=paid", date_format="%b\u00a0%d,\u00a0%Y")
    np.testing.assert_allclose(read(content).returns, TOTAL[:, None], atol=1e-9)


def test_a_damaged_distribution_is_refused():
    fund = FUND.astype({"zeros": object})
    fund.loc[DAYS[20], "zeros"] = "O.75"
    with pytest.raises(InputError, match=r"Row 22, column 3 \(Dividend\)"):
        read(text("Date|NAV=nav|Dividend=zeros", fund))


def test_values_in_two_currencies_are_a_question():
    with pytest.raises(Ambiguity) as question:
        read(text("Date|NAV (USD)=nav|NAV (EUR)=other|Shares Outstanding=units"))
    assert list(question.value.answers) == ["NAV (USD)", "NAV (EUR)"]


@pytest.mark.parametrize(
    ("layout", "names"),
    [
        ("Date|NAV=nav|Dividend=paid|MSCI World=other", ["Alpha", "MSCI World"]),
        ("Date|Growth Fund=nav|Payout=paid|Value Fund=other", ["Growth Fund", "Value Fund"]),
    ],
)
def test_another_asset_beside_a_fund_is_kept(layout, names):
    data = read(text(layout), "Alpha.csv")
    assert data.columns == names
    np.testing.assert_allclose(data.returns.T, [TOTAL, FUND["other"].pct_change().iloc[1:]], atol=1e-9)


@pytest.mark.parametrize(
    "layout",
    [
        "Date|AAPL=other|NAV=nav|MSFT=market",
        "Date|NAV=nav|AAPL=other|S&P 500=market",
        "Date|NAV=nav|Apple=other|Nestlé=market|Toyota=millions",
        "Date|NAB=nav|Westpac=other",
        "Date|Alpha Inc=nav|Alpha Acc=reinvested",
        "Date|Dividend=nav|Growth=other",
        "Date|Alpha NAV=nav|Beta NAV=other",
        "Date|Small stock=nav|Dear stock=units|Third stock=other",
    ],
)
def test_separate_assets_are_not_taken_for_one_fund(layout):
    names = [column.split("=")[1] for column in layout.split("|")[1:]]
    np.testing.assert_allclose(read(text(layout)).returns, FUND[names].pct_change().iloc[1:], atol=1e-9)


@pytest.mark.parametrize("shape", ["long", "two rows", "prefixes"])
def test_each_of_several_funds_is_adjusted_for_its_own_distributions(shape):
    second, total = made_up_fund(1, payout=0.02)
    headings = {"nav": "NAV", "paid": "Dividend", "units": "Shares Outstanding"}
    funds = {name: fund[list(headings)].rename(columns=headings) for name, fund in (("AAA", FUND), ("BBB", second))}
    table = pd.concat(funds, names=["Fund", "Date"]) if shape == "long" else pd.concat(funds, axis=1, sort=True)
    if shape == "prefixes":
        table.columns = table.columns.map(" ".join)
    data = read(table.to_csv())
    assert data.columns == ["AAA", "BBB"]
    np.testing.assert_allclose(data.returns.T, [TOTAL, total], atol=1e-9)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        (",id,time,value", "{n},{n}.0,{day},{nav}"),
        ("Unnamed: 0,index,Date,NAV", "{n},{back},{day},{nav}"),
        ("序号,日期,单位净值", "{back},{day},{nav}"),
        ("id,date,value", "{key},{day},{nav}"),
        ("Sorszám,Dátum,Árfolyam", "{later},{day},{nav}"),
        ("Dátum,Sorszám,Árfolyam", "{day},{back},{nav}"),
        ("date,value,id", "{day},{nav},{later}"),
    ],
)
def test_row_counters_are_not_assets(header, row):
    lines = [
        row.format(n=n, back=len(DAYS) - n, later=n + 501, key=7_000 + 3 * n + n % 2, day=day.date(), nav=nav)
        for n, (day, nav) in enumerate(FUND["nav"].items())
    ]
    np.testing.assert_allclose(read("\n".join([header, *lines])).returns, PLAIN[:, None], atol=1e-9)


@pytest.mark.parametrize(
    "about",
    [
        {"Item": "Close", "Currency": "USD", "Units": 1},
        {"Currency": "EUR", "Shares": 100},
        {"Unit": "Index", "Scale": "Units"},
        {"Währung": "EUR", "Einheit": 1},
        {"통화": "KRW", "단위": "원"},
    ],
)
@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.filterwarnings("ignore::fsdcore.DataWarning")
def test_dates_across_the_top_after_columns_that_describe_each_asset(about, suffix, tmp_path):
    prices = FUND[["nav", "other", "market"]].iloc[:20]
    front = pd.DataFrame({"Name": ["Alpha Inc", "Beta Corp", "Gamma Ltd"], "Symbol": ["AAA", "BBB", "CCC"], **about})
    table = pd.concat([front, prices.T.rename(columns=lambda day: day.date()).reset_index(drop=True)], axis="columns")
    path = tmp_path / f"prices.{suffix}"
    (table.to_csv if suffix == "csv" else table.to_excel)(path, index=False)
    returns = read_paths(path)
    assert list(returns.columns) == ["AAA", "BBB", "CCC"]
    np.testing.assert_allclose(returns, prices.pct_change().iloc[1:], atol=1e-9)
