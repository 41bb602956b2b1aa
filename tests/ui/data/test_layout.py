from types import SimpleNamespace

import pytest

from fsdcore.data.reading.hints import Role
from fsdcore.present.data.layout import role_names
from tests import labels
from tests.facts import mentions
from tests.ui.driver import plain

DOWNLOAD = "Prices of a stock\nDate,Open,Close\n2021-03-15,10,20\n2021-03-16,11,25\n2021-03-17,12,20\n"


def shown(app):
    """The role of each column and of each row, by its number, as the table on the page gives them."""
    table = app.test.dataframe[0].value
    return roles(table.columns[1:], of_rows=False), roles(table.iloc[:, 0], of_rows=True)


def roles(titles, *, of_rows):
    named = {name: role for role, name in role_names(SimpleNamespace(across=False), of_rows=of_rows).items()}
    return {int(number): named[name] for number, name in (title.split(" · ") for title in titles if " · " in title)}


def give(app, word, number, role):
    app.set(f"layout-{word}-[0-9]*", number - 1)
    app.set(f"layout-{word}-role", role)


def test_the_roles_are_shown_and_can_be_changed(app):
    app.upload("A.csv", DOWNLOAD)
    assert shown(app) == (
        {1: Role.DATES, 2: Role.IGNORED, 3: Role.PRICE},
        {1: Role.IGNORED, 2: Role.NAMES, 3: Role.DATA, 4: Role.DATA, 5: Role.DATA},
    )
    lines = (plain(one.value) for one in app.test.markdown)
    assert any(mentions(line.lower(), "prices", "a", "3 days", "2021-03-15", "2021-03-17") for line in lines)
    give(app, "Column", 2, Role.PRICE)
    assert shown(app)[0] == {1: Role.DATES, 2: Role.PRICE, 3: Role.IGNORED}
    app.set("layout-name", "Apple")
    app.set("layout-name", "Pear")
    assert app.visit.dataset.returns["Pear"].iloc[0] == pytest.approx(0.1)
    app.click(labels.UNDO_CORRECTIONS)
    assert app.visit.dataset.returns["A"].iloc[0] == pytest.approx(0.25)


def test_a_refused_file_is_no_dead_end(app):
    rows = [f"2021-{month:02}-{day:02},{month + day}" for month in range(1, 9) for day in range(13, 28)]
    app.upload("A.csv", "\n".join(["Date,A", *rows[:70], "2021-05-28,1o", *rows[70:]]))
    assert (app.visit.source, mentions(app.text("error"), 72), shown(app)[1][72]) == ("us", True, Role.DATA)
    give(app, "Row", 72, Role.IGNORED)
    assert (len(app.visit.dataset.returns), mentions(app.text("error"), 72)) == (119, False)


def test_downloads_from_one_site_are_corrected_together(app):
    app.upload("A.csv", DOWNLOAD, ("B.csv", DOWNLOAD), ("C.csv", DOWNLOAD.split("\n", 1)[1]))
    give(app, "Column", 2, Role.PRICE)
    assert app.visit.dataset.returns.iloc[0].tolist() == pytest.approx([0.1, 0.1, 0.25])


def test_the_refused_file_is_the_one_that_opens(app):
    app.upload("A.csv", DOWNLOAD, ("B.csv", "10.5,20\n10.7,22\n10.6,21\n"))
    assert (app.widget("layout-file").value, labels.NO_HEADER in app.text("warning")) == ("B.csv", True)
    app.set("file_names", ["B.csv"])
    app.click("answer-0")
    assert app.visit.dataset.columns == ["Column 1", "Column 2"]


def test_a_clash_of_names_can_be_mended(app):
    app.upload("A.csv", DOWNLOAD.replace("Open,Close", "X,Y"))
    app.set("layout-name", "Y")
    assert mentions(app.text("error"), "Y") and app.visit.dataset.columns == ["X", "Y"]
    app.set("layout-name", "Z")
    assert app.visit.dataset.columns == ["Z", "Y"]


def test_a_correction_says_that_it_undid_a_conversion(app):
    app.upload("A.csv", DOWNLOAD.replace(",2", ",$2"))
    app.set(labels.CONVERT_TO, "KRW")
    app.click(labels.CONVERT)
    app.upload("names.csv", "Code,Name\nA,Alpha\nB,Beta\n")
    assert (app.visit.dataset.currencies, app.visit.dataset.full_names) == ({"A": "KRW"}, {"A": "Alpha"})
    app.set("layout-file", "A.csv")
    give(app, "Column", 2, Role.PRICE)
    assert labels.CONVERSION_UNDONE in app.text("markdown")
