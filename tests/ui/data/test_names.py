from tests.data.test_names import NAMES, PRICES, listed
from tests.facts import mentions

LISTED = listed("Code,Name\n", "{code},{name}")


def test_names_come_with_the_prices_or_after_them(app):
    app.upload("prices.csv", PRICES, ("names.csv", LISTED))
    assert app.visit.dataset.full_names == NAMES
    app.upload("prices.csv", PRICES)
    assert app.visit.dataset.full_names == {}
    app.upload("names.csv", LISTED)
    assert (app.visit.dataset.name, app.visit.dataset.full_names) == ("prices.csv", NAMES)


def test_names_alone_never_replace_the_data(app):
    app.upload("names.csv", "Ticker,Sector\nAAPL,Phones\nKO,Drinks\n")
    assert (app.visit.source, app.visit.dataset.sectors["KO"]) == ("us", "Drinks")
    app.upload("names.csv", LISTED)
    assert (app.visit.source, mentions(app.text("error"), "005930")) == ("us", True)
