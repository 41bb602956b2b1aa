import re
from datetime import date

import pandas as pd
import pytest

from fsdcore.cli import main
from fsdcore.data.alerts import warnings
from fsdcore.data.dataset import Alert, AlertKind
from fsdcore.data.samples import us_stocks
from fsdcore.data.selection import Selection
from tests.data.test_assembly import DAYS, PRICES, RETURNS, changed, gaps_of, read


def dates_in(text):
    return re.findall(r"\d{4}-\d\d-\d\d", text)


def test_an_asset_gets_one_warning_of_each_kind_for_the_window():
    prices = changed("B", [*DAYS[10:22], *DAYS[40:60], *DAYS[80:93]], 99.0)
    prices.loc[DAYS[[5, 100]], "B"] = 0
    dataset = read(prices)
    zero, still = warnings(dataset)
    assert dates_in(zero) == ["2021-01-13", "2021-05-26"]
    assert dates_in(still) == ["2021-03-04", "2021-03-30", "2021-01-21", "2021-04-29"]  # The longest run is first.
    (inside,) = Selection(("A", "B"), "Index", date(2021, 4, 1), date(2021, 5, 20)).warnings(dataset)
    assert dates_in(inside) == ["2021-04-29", "2021-05-14"]


def test_an_alert_recovers_its_kind_from_the_text_that_is_saved():
    prices = changed("B", DAYS[10:22], 99.0)
    prices.loc[DAYS[50], "A"] = 0
    prices.loc[DAYS[90] :, "C"] /= 2
    alerts = read(prices).alerts
    assert {alert.kind for alert in alerts} == {AlertKind.JUMP, AlertKind.STALE_PRICE, AlertKind.BAD_PRICE}
    assert tuple(Alert(alert.asset, alert.first, alert.last, alert.text) for alert in alerts) == alerts


def test_the_sample_names_each_stock_once():
    assert len(warnings(us_stocks())) == len({alert.asset for alert in us_stocks().alerts}) < len(us_stocks().alerts)


def test_a_small_jump_is_not_hidden_by_larger_ones_outside_the_window():
    prices = changed("B", DAYS[[10, 20, 30]], lambda price: 100 * price)
    prices.loc[DAYS[90] :, "B"] /= 2
    dataset = read(prices)
    assert len(warnings(dataset)) == 1
    assert "2-for-1 split" in Selection(("A", "B"), "Index", date(2021, 4, 1)).warnings(dataset)[0]


def test_a_column_of_many_bad_prices_is_covered_to_its_end():
    prices = pd.concat([PRICES] * 9).set_axis(pd.bdate_range("2015-01-01", periods=9 * len(DAYS), name="Date"))
    prices.iloc[::7, 1] = 0
    alerts = [alert for alert in read(prices).alerts if alert.kind is AlertKind.BAD_PRICE]
    assert (len(alerts), alerts[-1].last) == (100, prices.index[::7][-1])


@pytest.mark.parametrize("first", [None, date(2021, 3, 10), date(2021, 3, 11)])
def test_a_gap_names_the_bad_price_behind_it(first):
    message, _, _ = gaps_of(changed("B", "2021-03-10", -3.0), Selection(("A", "B", "C"), "Index", first))
    assert re.search(r" -3\b.*2021-03-10", message)


def test_a_bad_price_elsewhere_is_not_blamed(tmp_path, capsys):
    prices = changed("B", "2021-03-10", 0.0)
    prices.loc["2021-05-12", "B"] = None
    prices.to_csv(path := tmp_path / "prices.csv")
    for start, blamed in (("2021-01-07", True), ("2021-04-01", False)):
        assert main(["solve", str(path), "--benchmark=Index", f"--start={start}"]) == 2
        assert ("price of 0 on 2021-03-10" in capsys.readouterr().err) == blamed


@pytest.mark.parametrize("name", ["Mkt-RF", "MKT_RF", "mktrf", "Rm - Rf", "Excess market return", "시장 초과수익률"])
def test_an_excess_return_is_flagged_when_it_is_chosen(name):
    dataset = read(RETURNS.set_axis(["RF", "SURF", "C", "Index"], axis="columns")).returns
    dataset = read(dataset.rename(columns={"Index": name}))
    (told,) = Selection(("RF", "SURF"), name).warnings(dataset)
    assert told.startswith(f"{name}: by the name, an excess return")
    assert Selection(("RF", "SURF"), "C").warnings(dataset) == []
