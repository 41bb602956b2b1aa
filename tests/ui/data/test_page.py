import io

import pandas as pd
import pytest

from fsdcore.analysis.faults import first_fault
from fsdcore.data.gaps import MissingReturnsError
from tests import labels
from tests.data.test_assembly import DAYS, PRICES, changed
from tests.facts import mentions
from tests.ui.driver import plain


def test_the_preview_shows_percent_newest_first(app):
    app.open("data")
    app.set("data_view", "table")
    preview = app.test.dataframe[0].value
    assert (preview.index[0], preview["SP500"].iloc[0]) == ("2022-12-28", pytest.approx(-1.2, abs=0.01))


def test_a_bad_upload_leaves_the_data_in_place(app):
    app.upload("mine.csv", "Date,A\n2021-03-15,100\n2021-03-16,1o1\n2021-03-17,102\n")
    assert mentions(app.text("error"), "mine.csv", 3, 2, "A", "1o1")
    assert app.visit.source == "us" and app.visit.dataset.name in app.text("subheader")


def test_a_bad_file_keeps_the_good_one_that_came_before(app):
    app.upload("good.csv", PRICES.to_csv())
    data = app.visit.dataset
    app.upload("bad.csv", "Date,A\n2021-03-15,100\n2021-03-16,1o1\n2021-03-17,102\n")
    assert mentions(app.text("error"), "bad.csv") and app.visit.dataset is data
    app.click("restore_files")
    assert (app.widget("file_names").value, len(app.test.error)) == (["good.csv"], 0)
    assert app.visit.dataset.returns.equals(data.returns)


def test_one_answer_serves_every_file_that_asks(app):
    text = "Date,Close\n01/02/2021,10\n02/02/2021,11\n03/02/2021,13\n"
    app.upload("A.csv", text, ("B.csv", text), ("C.csv", "Date,C\n2021-02-01,5\n2021-02-02,6\n2021-02-03,5\n"))
    assert mentions(app.text("warning"), "A.csv", "01/02/2021") and "01 February 2021" in app.widget("answer-dmy").label
    app.click("answer-dmy")
    assert (app.visit.dataset.columns, app.visit.dataset.returns.index[-1].month) == (["A", "B", "C"], 2)


def test_what_was_inferred_can_be_overridden(app):
    app.upload("mine.csv", "A,B\n0.01,-0.03\n-0.04,0.02\n")
    assert any(labels.READ_AS_FRACTIONS in note and note in app.text("markdown") for note in app.visit.dataset.notes)
    app.set("layout-values", "percent")
    assert app.visit.dataset.returns.iloc[0, 0] == 0.0001


def test_files_can_be_added_later_and_removed(app):
    app.upload("stocks.csv", PRICES[["A", "B"]].to_csv())
    app.set("add_files", True)
    app.open("find")
    app.upload("index.csv", PRICES[["Index"]].to_csv())
    assert (app.visit.dataset.columns, app.visit.dataset.benchmark) == (["A", "B", "Index"], "Index")
    app.set("file_names", ["stocks.csv"])
    assert app.visit.dataset.columns == ["A", "B"]


def test_a_sheet_can_be_chosen(app):
    with pd.ExcelWriter(content := io.BytesIO(), engine="openpyxl") as book:
        PRICES[["A"]].to_excel(book, sheet_name="One")
        PRICES[["B"]].to_excel(book, sheet_name="Two")
    app.upload("book.xlsx", content.getvalue())
    app.set("layout-sheet", "Two")
    assert app.visit.dataset.columns == ["B"]


def test_a_pasted_table_can_be_made_monthly(app):
    app.open("data")
    app.set(labels.LOAD_FROM, labels.PASTE)
    app.test.text_area[0].set_value(PRICES.to_csv(sep="\t"))
    app.click(labels.READ_TABLE)
    app.set("frequency", "month")
    assert app.visit.dataset.returns.shape == (4, 4) and mentions(app.text("subheader"), "4 columns", "4 months")
    app.set("source", "us")
    app.set("source", "files")
    assert app.visit.question.frequency == "month"


@pytest.mark.parametrize(
    ("remedy", "assets", "days"),
    [
        (labels.LEAVE_OUT.format("C"), 2, 115),
        (labels.SHORTEN_WINDOW.format("2021-03-12", "2021-06-16"), 3, 69),
        (labels.SKIP_ONE_DATE, 3, 114),
    ],
)
def test_a_gap_is_named_with_ways_around_it(app, remedy, assets, days):
    app.upload("mine.csv", changed("C", "2021-03-10", float("nan")).to_csv())
    app.open("find")
    assert isinstance(first_fault(app.visit.question).error, MissingReturnsError) and mentions(
        app.text("warning"), "C", "2021-03-10"
    )
    assert app.widget("find").disabled
    app.click(remedy)
    assert app.visit.question.problem().returns.shape == (days, assets) and mentions(
        app.text("subheader"), assets, days
    )


def test_a_split_is_warned_of_before_solving(app):
    app.upload("mine.csv", changed("B", DAYS[45:], lambda price: price / 2).to_csv())
    app.open("find")
    assert mentions(app.text("warning"), "B", "2021-03-10", "2-for-1")


def test_yahoo_by_preset_and_by_name(app, yahoo):
    app.open("data")
    app.set(labels.LOAD_FROM, labels.YAHOO)
    app.set("preset", "sectors")
    assert labels.SURVIVORSHIP in app.text("caption")
    app.set("company", "apple")
    assert mentions(plain(app.widget("match-0").label), "AAPL", "Apple Inc.", "X")
    app.click("match-0")
    app.set("tickers", app.widget("tickers").value + " NOPE")
    app.click(labels.FETCH_PRICES)
    assert (len(app.visit.dataset.columns), app.visit.dataset.benchmark) == (13, "^GSPC")
    assert mentions(app.text("warning"), "NOPE") and "NOPE" not in app.visit.dataset.columns
    yahoo.offline = True
    app.set("tickers", "KO")
    app.set("index_ticker", "")
    app.click(labels.FETCH_PRICES)
    assert mentions(app.text("error"), labels.YAHOO_UNREACHABLE, labels.DATA_UNCHANGED)
    assert len(app.visit.dataset.columns) == 13
