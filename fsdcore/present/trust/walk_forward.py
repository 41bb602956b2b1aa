"""The verdict of the walk-forward test, with its figures and its chart."""

import numpy as np
import pandas as pd

from fsdcore.analysis.answer import Answer
from fsdcore.present import style
from fsdcore.present.find.comparison import benchmark_phrase, benchmark_title
from fsdcore.present.find.holdings import time_axis, times
from fsdcore.present.find.key_figures import annualisation, volatility_label
from fsdcore.present.find.sentences import span
from fsdcore.present.labels import TRUST_VERDICTS
from fsdcore.present.text import chart_text, count, percent, sentences
from fsdcore.present.verdict import Tone, Verdict
from fsdcore.studies.statistics import periods_a_year
from fsdcore.studies.trust.backtest.fits import EQUAL_WEIGHT, PORTFOLIO
from fsdcore.studies.trust.backtest.result import BENCHMARK, Backtest
from fsdcore.studies.trust.walk_forward import Risk, WalkForwardSummary, WalkForwardVerdict

TOPIC = "Did it work afterwards?"
RISK_TOPIC = "Was it less volatile afterwards?"
SURVIVORS = "Equal weights show what the list of assets earned without any search."
TONES: dict[WalkForwardVerdict, Tone] = {
    WalkForwardVerdict.HELD_UP: "yes",
    WalkForwardVerdict.UNPROVEN: "almost",
    WalkForwardVerdict.DID_NOT_LAST: "bad",
}
_NO_FORECAST = "This is not a forecast."
_MOST_POINTS = 700


def decisive_verdict(answer: Answer) -> WalkForwardVerdict | None:
    """Return the verdict on risk if the goal is less risk, and otherwise the verdict on return."""
    if (trust := answer.trust) is None:
        return None
    return trust.risk.verdict if answer.question.seeks_less_risk else trust.verdict


def has_enough_history(answer: Answer) -> bool:
    """Whether the test ran on enough data for its figures to be shown."""
    return answer.walk is not None and decisive_verdict(answer) not in (None, WalkForwardVerdict.TOO_LITTLE)


def walk_forward_verdict(answer: Answer, *, with_reason: bool = False) -> Verdict:
    trust, walk, verdict = answer.trust, answer.walk, decisive_verdict(answer)
    if trust is None or verdict is None:
        return Verdict("This search has not been tested on later data.", [_NO_FORECAST], word="Not tested", topic=TOPIC)
    if walk is None or verdict is WalkForwardVerdict.TOO_LITTLE:
        return _too_little(answer, trust)
    period = answer.question.period
    if answer.question.seeks_less_risk:
        headline, beside, reason = risk_sentence(trust, walk), cost_in_return(trust, walk), _risk_reason(trust, walk)
    else:
        headline, beside, reason = (
            excess_return_sentence(trust, walk),
            _equal_weights(trust, walk),
            _reason(trust, walk),
        )
    shortened = f"Each search had only {count(trust.fitted_on, period)} of data." if trust.shortened else ""
    details = [sentences(beside, _dominated_again(trust, walk, period), shortened, _NO_FORECAST)]
    details += [reason] if with_reason else []
    topic = RISK_TOPIC if answer.question.seeks_less_risk else TOPIC
    return Verdict(headline, details, TONES[verdict], TRUST_VERDICTS[verdict], topic=topic)


def testing(done: int, total: int) -> Verdict:
    state = f"{done} of {total} dates are done." if total else "The test is starting."
    headline = "We are running the same search at earlier dates."
    return Verdict(headline, [f"{state} {_NO_FORECAST}"], word="Testing", topic=TOPIC, progress=done / (total or 1))


def _points(walk: Backtest, excess: float | None) -> str:
    """Format an excess return as a number of percentage points, annualised if the test is long enough."""
    periods, unit = annualisation(walk.benchmark.index)
    size = 100 * periods * (excess or 0.0)
    digits = 2 if unit != "year" or abs(size) < 0.05 else 0 if abs(size) >= 2 else 1
    return f"{size:z,.{digits}f}".replace("-", "−")


def _by(walk: Backtest, excess: float | None) -> tuple[str, str]:
    return "beat" if (excess or 0) >= 0 else "trailed", _points(walk, abs(excess or 0))


def _dates(trust: WalkForwardSummary) -> str:
    return "one earlier date" if trust.choices == 1 else f"{trust.choices} earlier dates"


def excess_return_sentence(trust: WalkForwardSummary, walk: Backtest) -> str:
    (before, in_sample), (after, out_of_sample) = _by(walk, trust.in_sample_excess), _by(walk, trust.excess_return)
    later = "and" if after == before else f"but {after} it"
    unit = annualisation(walk.benchmark.index)[1]
    return (
        f"Run at {_dates(trust)}, this search {before} {benchmark_phrase(walk.benchmark)} by {in_sample}"
        f" percentage points a {unit} with hindsight, {later} by {out_of_sample} afterwards."
    )


def _equal_weights(trust: WalkForwardSummary, walk: Backtest) -> str:
    verb, size = _by(walk, trust.equal_weight_excess)
    return (
        ""
        if trust.against_equal_weights
        else f"Equal weights {verb} {benchmark_phrase(walk.benchmark)} by {size} points."
    )


def _dominated_again(trust: WalkForwardSummary, walk: Backtest, period: str) -> str:
    every, in_a_year = walk.timeline.plan.every, periods_a_year(walk.timeline.index) or 0
    name = "quarter" if every == in_a_year // 4 else period if every == 1 else count(every, period)
    return (
        f"Of those {count(trust.choices, 'portfolio')}, {trust.dominated_again or 'none'} dominated in the"
        f" following {name}."
    )


def risk_sentence(trust: WalkForwardSummary, walk: Backtest) -> str:
    if trust.risk.ratio is None:
        return f"Run at {_dates(trust)}, this search could not lower a volatility that was already zero."
    return (
        f"Run at {_dates(trust)}, this search gave portfolios that afterwards had"
        f" {percent(trust.risk.ratio, digits=0)} of the volatility of {benchmark_phrase(walk.benchmark)}."
    )


def cost_in_return(trust: WalkForwardSummary, walk: Backtest) -> str:
    excess, unit = trust.excess_return or 0, annualisation(walk.benchmark.index)[1]
    size = f"{_points(walk, abs(excess))} percentage points"
    if excess < 0:
        return f"That cost {size} of return a {unit}."
    return f"They also earned {size} a {unit} more, but lower risk usually costs a little return."


def _risk_reason(trust: WalkForwardSummary, walk: Backtest) -> str:
    risk = trust.risk
    if risk.ratio is None or risk.low is None or risk.high is None:
        return ""
    interval = (
        f"Their volatility was {risk.ratio:.2f} times the benchmark's, with a 95% confidence interval of"
        f" {risk.low:.2f} to {risk.high:.2f}."
    )
    if risk.verdict is WalkForwardVerdict.HELD_UP:
        return f"{interval} The reduction is too large to put down to chance."
    if risk.verdict is WalkForwardVerdict.UNPROVEN:
        return f"{interval} The reduction could be due to chance."
    return interval if risk.ratio >= 1 else f"{interval} The verdict is negative because they clearly earned less."


def _too_little(answer: Answer, trust: WalkForwardSummary) -> Verdict:
    period = answer.question.period
    more = (
        "a longer history"
        if trust.periods_needed is None
        else f"about {count(trust.periods_needed, f'more {period}')} of data"
    )
    headline = "The data is too short to test whether this search would have worked at earlier dates."
    remedy = f"That would take {more}. Until then, this result rests on hindsight alone, and is not a forecast."
    return Verdict(headline, [remedy], word=TRUST_VERDICTS[WalkForwardVerdict.TOO_LITTLE], topic=TOPIC)


def _reason(trust: WalkForwardSummary, walk: Backtest) -> str:
    if trust.low is None:
        return ""
    if walk.ledgers[PORTFOLIO].wiped_out:
        return "On the way, all the money was lost."
    interval = (
        f"The 95% confidence interval of the excess return afterwards is {_points(walk, trust.low)} to"
        f" {_points(walk, trust.high)} points"
    )
    over_equal = f"{_points(walk, trust.low_over_equal)} to {_points(walk, trust.high_over_equal)}"
    if trust.verdict is WalkForwardVerdict.HELD_UP:
        also = "" if trust.against_equal_weights else f", and {over_equal} over equal weights"
        return f"{interval}{also}, so chance is an unlikely explanation."
    if trust.verdict is WalkForwardVerdict.DID_NOT_LAST:
        return f"{interval}."
    if trust.low > 0:
        return f"{interval}, but over equal weights it is {over_equal}, so the search may have added nothing."
    return f"{interval}. It includes zero, so the gain could be due to chance."


def how_tested(trust: WalkForwardSummary, walk: Backtest, period: str) -> str:
    plan = walk.timeline.plan
    return sentences(
        f"This is a walk-forward test. Each of {count(trust.choices, 'portfolio')} came from a quick search of the"
        f" previous {count(plan.window, period)}, and was held for the next {plan.every:,}, at a cost of"
        f" {plan.cost / 100:g}% of each trade. It covers the {span(walk.benchmark.index)}.",
        misses(trust),
    )


def misses(trust: WalkForwardSummary) -> str:
    missed = trust.choices - trust.found
    return (
        f"At {missed} of the {trust.choices} dates no dominating portfolio was found, so the closest was held."
        if missed
        else ""
    )


def risk_table(trust: WalkForwardSummary, walk: Backtest, period: str) -> pd.DataFrame:
    periods, unit = annualisation(walk.benchmark.index)

    def column(risk: Risk | None) -> list[str]:
        if risk is None:
            return [*"–––"]
        return [percent(one, digits=1) for one in (periods**0.5 * risk.volatility, risk.worst, risk.cvar)]

    columns = list(map(column, (trust.in_sample_risk, trust.out_of_sample_risk, trust.out_of_sample_benchmark_risk)))
    rows = [volatility_label(unit), f"Worst {period}", f"Average of the worst 5% of {period}s (CVaR)"]
    return pd.DataFrame(
        columns, ["With hindsight", "Afterwards", f"{benchmark_title(walk.benchmark)}, afterwards"], rows
    ).T


def excess_return_card(trust: WalkForwardSummary, walk: Backtest, height: int = 380) -> style.Card:
    every, held = walk.timeline.plan.every, len(walk.benchmark)
    when = walk.timeline.index[walk.timeline.plan.window - 1 :][: held + 1]
    picked = np.linspace(0, held, min(held + 1, _MOST_POINTS)).astype(int)

    def line(excess: np.ndarray, name: str, colour: str, **looks: object) -> dict[str, object]:
        added = np.append(0.0, np.nancumsum(excess))
        return style.line(times(when[picked]), added[picked].round(5), name, colour, **looks)

    def excess_of(strategy: str) -> np.ndarray:
        return (walk.returns[strategy] - walk.returns[BENCHMARK]).to_numpy()

    in_sample = np.repeat([one.in_sample_excess for one in walk.rebalances], every)[:held]
    traces = [
        line(in_sample, "With hindsight (in sample)", style.PORTFOLIO, line_dash="dot"),
        line(excess_of(PORTFOLIO), "Afterwards (out of sample)", style.PORTFOLIO, line_width=3),
        *([] if trust.against_equal_weights else [line(excess_of(EQUAL_WEIGHT), "Equal weights", style.NEUTRAL)]),
        line(np.zeros(held), chart_text(benchmark_title(walk.benchmark), 24), style.BENCHMARK, hoverinfo="skip"),
    ]
    figure = style.figure(
        traces,
        height=height,
        hovermode="x unified",
        margin=style.MARGIN | {"t": 30, "b": 30},
        xaxis=time_axis(when, ""),
        yaxis=style.percent_axis("Excess return", hoverformat=".1%"),
    )
    caption = sentences(
        "Each line adds up the returns above the benchmark's.", "" if trust.against_equal_weights else SURVIVORS
    )
    return style.Card("Excess return with hindsight and afterwards", figure, caption)
