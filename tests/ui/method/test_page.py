from fsdcore.present.method.lesson import example, example_verdict
from tests import labels, truth


def strictest_order(app):
    """The order at which the sliders' portfolio dominates, after a check that the page gives its verdict."""
    shown = example(app.widget("extra").value / 100, app.widget("swings").value / 100)
    assert app.shows(example_verdict(shown))
    return next((order for order in (1, 2) if truth.dominates(shown.portfolio, shown.benchmark, order)), None)


def test_the_sliders_make_and_break_dominance(app):
    app.open("method")
    assert strictest_order(app) == 1 and app.says("yes")
    app.click(labels.EXAMPLE_OF_SECOND_ORDER)
    assert strictest_order(app) == 2 and app.says("neutral")
    app.click(labels.EXAMPLE_OF_NO_DOMINANCE)
    assert strictest_order(app) is None and app.says("neutral")
    app.set("swings", 100)
    assert strictest_order(app) == 1 and app.says("yes")
