import numpy as np
import pytest

from fsdcore.present.method import lesson, moves, table_1
from fsdcore.present.method.steps import STEPS
from tests import truth
from tests.facts import numbers_in


def strictest_order(app, extra, swings):
    """The order at which the lesson's portfolio dominates, after a check that the page gives its verdict."""
    shown = lesson.example(extra, swings)
    assert app.shows(lesson.example_verdict(shown)) and not app.says("yes")
    return next((order for order in (1, 2) if truth.dominates(shown.portfolio, shown.benchmark, order)), None)


@pytest.fixture
def step(app):
    app.open("method")
    return lambda name: app.set("topic", name)


def test_every_step_has_a_formula_one_slider_and_a_picture_that_follows_it(app, step):
    for name in STEPS:
        step(name)
        (slider,) = app.test.slider
        app.set(slider.key, type(slider.value)(slider.min))
        before = app.chart(f"lesson_{name}_0"), app.conclusion
        app.set(slider.key, type(slider.value)(slider.max))
        assert app.test.latex and app.chart(f"lesson_{name}_0") != before[0] and app.conclusion != before[1], name


def test_the_sliders_make_and_break_dominance(app, step):
    assert strictest_order(app, 0.008, 1.0) == 1
    app.set("extra", -0.5)
    assert strictest_order(app, -0.005, 1.0) is None
    step("sorted")
    for swings, order in ((20.0, 2), (160.0, None), (100.0, 1)):
        app.set("swings", swings)
        assert strictest_order(app, 0.005, swings / 100) == order


def violation_and_mean(table1, weights):
    """In percent. The violation is the area over which the portfolio's CDF lies above the benchmark's."""
    earned = table1[0].to_numpy() @ weights
    return 100 * np.maximum(np.sort(table1[1]) - np.sort(earned), 0).mean(), 100 * earned.mean()


@pytest.mark.parametrize("weight", [80.0, -20.0])
def test_the_violation_is_that_of_the_papers_table(app, step, table1, weight):
    step("violation")
    app.set("weight_of_a", weight)
    weights = np.array([weight, (100 - weight) / 2, (100 - weight) / 2]) / 100
    assert numbers_in(app.conclusion) == pytest.approx(violation_and_mean(table1, weights), abs=6e-4)


def test_the_algorithm_is_stepped_through_one_move_at_a_time(app, step, table1):
    step("moves")
    assert app.widget("move_back").disabled
    for button, at in (("move_next", 1), ("move_next", 2), ("move_back", 1)):
        app.click(button)
        weights = moves.walkthrough().iterates[at].weights
        number, *shown, mean, violation = numbers_in(app.conclusion)[:6]
        assert (number, shown) == (at, pytest.approx(100 * weights, abs=0.06))
        assert (violation, mean) == pytest.approx(violation_and_mean(table1, weights), abs=6e-4)


def test_the_bound_lies_above_the_optimum_and_divides_the_targets_in_three(app, step):
    step("bound")
    bound, optimum = numbers_in(app.conclusion)
    targets = [optimum - 0.01, (optimum + bound) / 2, bound + 0.01]
    assert optimum < bound and len({table_1.bound_verdict(target / 100).headline for target in targets}) == 3
