"""The panels for currencies and Yahoo, each on a page of its own."""

import pytest
from streamlit.testing.v1 import AppTest

from fsdcore.data.samples import us_stocks
from tests import labels
from tests.data.test_assembly import PRICES
from tests.data.test_currencies import data, rate
from tests.facts import mentions


class OneSource:
    """As much of a Visit as the panels use."""

    def __init__(self, dataset):
        self.use("files", dataset)

    def use(self, source, dataset):
        self.source, self.dataset, self.loaded = source, dataset, {source: dataset}

    def revise(self, dataset):
        self.use(self.source, dataset)


def script():
    import streamlit as st

    from fsdcore.ui.data.currencies import currency_panel
    from fsdcore.ui.data.yahoo import yahoo_panel

    yahoo_panel(st.session_state["session"])
    currency_panel(st.session_state["session"])


class Page:
    def __init__(self, dataset):
        self.test = AppTest.from_function(script, default_timeout=60)
        self.visit = self.test.session_state["session"] = OneSource(dataset)
        self.test.run()

    def widget(self, name):
        kinds = ("button", "selectbox", "multiselect", "text_area", "text_input")
        widgets = (widget for kind in kinds for widget in self.test.get(kind))
        (found,) = (widget for widget in widgets if widget.key == name or widget.label.startswith(name))
        return found

    def fill(self, values, button):
        for name, value in values.items():
            self.widget(name).set_value(value)
            if not self.widget(name).form_id:
                self.test.run()
        next(one for one in self.test.button if one.label.startswith(button)).click().run()
        assert not self.test.exception


def test_mixed_currencies_are_converted_and_undone_after_a_reload():
    page = Page(original := data())
    page.fill({labels.CONVERT_TO: "KRW"}, labels.CONVERT)
    assert page.visit.dataset.prices["A"].tolist() == pytest.approx((PRICES["A"] * rate("USD")).tolist())
    page = Page(page.visit.dataset)
    page.fill({}, labels.UNDO_CONVERSION)
    assert page.visit.dataset is original


def test_the_currency_and_the_rate_can_be_ones_own():
    won = 1.01 * rate("USD")
    page = Page(data(PRICES[["A", "C"]].assign(FX=won), {}))
    page.fill({labels.CONVERT_TO: "KRW"}, labels.CONVERT)
    assert labels.UNKNOWN_CURRENCY in page.test.error[0].value
    page.fill({"currency_columns": ["A"], "currency_of": "USD"}, labels.SET_CURRENCY)
    page.fill({"currency_columns": [], "currency_of": "KRW"}, labels.SET_CURRENCY)
    page.fill(
        {labels.CONVERT_TO: "KRW", labels.RATES_FROM: "own", labels.RATE_COLUMN.format("USD"): "FX"}, labels.CONVERT
    )
    expected = PRICES[["A", "C"]].assign(A=PRICES["A"] * won)
    assert page.visit.dataset.prices.to_numpy() == pytest.approx(expected.to_numpy())


def test_uncovered_dates_are_refused_with_a_way_around():
    page = Page(us_stocks())
    page.fill({labels.CONVERT_TO: "KRW"}, labels.CONVERT)
    assert (mentions(page.test.warning[0].value, "USD"), page.visit.dataset) == (True, us_stocks())
    page.fill({}, labels.KEEP_DATES.format("1999-01-05", "2022-12-28"))
    assert page.visit.dataset.returns.index[0].year == 1999


def test_yahoo_starts_with_a_real_index_and_shows_what_came_back(yahoo):
    page = Page(us_stocks())
    page.fill({}, labels.FETCH_PRICES)
    assert (labels.NO_TICKER in page.test.error[0].value, yahoo.calls) == (True, 0)
    page.fill({"tickers": "247540"}, labels.FETCH_PRICES)
    assert page.visit.dataset.benchmark == "^GSPC"
    assert page.test.dataframe[0].value.loc["247540.KQ"].tolist() == ["EcoPro BM Co., Ltd.", "stock", "KRW"]
