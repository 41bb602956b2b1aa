"""The verdict of the walk-forward test, with its figures and its chart."""

import numpy as np
import pandas as pd

from fsdcore.analysis.answer import Answer
from fsdcore.present import style
from fsdcore.present.find.comparison import benchmark_phrase, benchmark_title
from fsdcore.present.find.holdings import time_axis, times
from fsdcore.present.find.key_figures import annualisation
from fsdcore.present.find.sentences import span
from fsdcore.present.labels import TRUST_VERDICTS
from fsdcore.present.text import chart_text, count, percent
from fsdcore.present.verdict import Tone, Verdict
from fsdcore.studies.trust.backtest.fits import EQUAL_WEIGHT, PORTFOLIO
from fsdcore.studies.trust.backtest.result import BENCHMARK, Backtest
from fsdcore.studies.trust.walk_forward import Risk, WalkForwardSummary, WalkForwardVerdict
from fsdcore.studies.trust.walk_forward_plan import min_out_of_sample_periods

TOPIC = "Did it last?"
SURVIVORS = "Equal weights show what the list of assets alone gave."
TONES: dict[WalkForwardVerdict, Tone] = {
    WalkForwardVerdict.HELD_UP: "yes",
    WalkForwardVerdict.UNPROVEN: "almost",
    WalkForwardVerdict.DID_NOT_LAST: "bad",
}
_NO_FORECAST = "Neither word is a forecast."
_MOST_POINTS = 700


def walk_forward_verdict(answer: Answer, *, with_reason: bool = False) -> Verdict:
    trust, walk = answer.trust, answer.walk
    if trust is None:
        return Verdict("This portfolio was chosen with hindsight, and is no forecast.", word="Not tested", topic=TOPIC)
    if walk is None or trust.verdict is WalkForwardVerdict.TOO_LITTLE:
        return _too_little(answer, trust)
    shortened = f"With this little data, each search saw {count(trust.fitted_on, answer.question.period)}."
    details = [_reason(trust, walk) if with_reason else "", shortened if trust.shortened else ""]
    details.append("It is no forecast." if with_reason else _NO_FORECAST)
    said = " ".join(filter(None, details))
    return Verdict(
        excess_return_sentence(trust, walk), [said], TONES[trust.verdict], TRUST_VERDICTS[trust.verdict], topic=TOPIC
    )


def testing(done: int, total: int) -> Verdict:
    state = f"{done} of {total} are done." if total else "Starting."
    headline = "Asking the same question at earlier dates."
    return Verdict(headline, [f"{state} It is no forecast."], word="Testing", topic=TOPIC, progress=done / (total or 1))


def excess_return_sentence(trust: WalkForwardSummary, walk: Backtest) -> str:
    promised, lead, equal = (
        excess_text(walk, one) for one in (trust.in_sample_excess, trust.excess_return, trust.equal_weight_excess)
    )
    asked = "once" if trust.choices == 1 else count(trust.choices, "time")
    unit, yardstick = annualisation(walk.benchmark.index)[1], f" Equal weights gave {equal}."
    told = f"Asked {asked} before, this search promised a lead of {promised} a {unit} and gave {lead}."
    return told if trust.against_equal_weights else told + yardstick


def _too_little(answer: Answer, trust: WalkForwardSummary) -> Verdict:
    period, needed = answer.question.period, min_out_of_sample_periods(answer.question.dataset.returns.index)
    more = "a longer history" if trust.periods_needed is None else count(trust.periods_needed, f"more {period}")
    headline = f"The test needs {count(needed, period)} that its searches never saw, and has {trust.periods:,}."
    remedy = f"Load {more}. Until then, this portfolio is only hindsight, and no forecast."
    return Verdict(headline, [remedy], word=TRUST_VERDICTS[trust.verdict], topic=TOPIC)


def _reason(trust: WalkForwardSummary, walk: Backtest) -> str:
    if trust.low is None:
        return ""
    over = (
        f"over {benchmark_phrase(walk.benchmark)} ({excess_text(walk, trust.low)} to {excess_text(walk, trust.high)})"
    )
    equal = (
        f"over equal weights ({excess_text(walk, trust.low_over_equal)} to {excess_text(walk, trust.high_over_equal)})"
    )
    if walk.ledgers[PORTFOLIO].wiped_out:
        return "On the way, all the money was lost."
    if trust.verdict is WalkForwardVerdict.HELD_UP:
        also = "" if trust.against_equal_weights else f" and {equal}"
        return f"The 95% range of the lead is above zero {over}{also}."
    if trust.verdict is WalkForwardVerdict.DID_NOT_LAST:
        low, high = excess_text(walk, trust.low), excess_text(walk, trust.high)
        return f"After costs there was no lead (95% range {low} to {high})."
    if trust.low > 0:
        return f"The 95% range of the lead is above zero {over}, but not {equal}."
    return f"That may be chance: its 95% range is {excess_text(walk, trust.low)} to {excess_text(walk, trust.high)}."


def excess_text(walk: Backtest, lead: float | None) -> str:
    """Format an excess return, annualised if the out-of-sample period is long enough."""
    if lead is None:
        return "–"
    periods, unit = annualisation(walk.benchmark.index)
    size = abs(periods * lead)
    return percent(periods * lead, digits=2 if unit != "year" or size < 5e-4 else 0 if size >= 0.02 else 1)


def how_tested(trust: WalkForwardSummary, walk: Backtest, period: str) -> str:
    plan = walk.timeline.plan
    return (
        f"Each of {count(trust.choices, 'choice')} came from a quick search of the last {count(plan.window, period)},"
        f" and was held for the next {plan.every:,}, at {plan.cost / 100:g}% a trade: {span(walk.benchmark.index)}."
        f" {misses(trust)}"
    ).strip()


def misses(trust: WalkForwardSummary) -> str:
    missed = trust.choices - trust.found
    return f"At {missed} of the {trust.choices} dates no portfolio passed, so the closest was held." if missed else ""


def risk_table(trust: WalkForwardSummary, walk: Backtest, period: str) -> pd.DataFrame:
    periods, unit = annualisation(walk.benchmark.index)

    def column(risk: Risk | None) -> list[str]:
        if risk is None:
            return [*"–––"]
        return [percent(one, digits=1) for one in (periods**0.5 * risk.volatility, risk.worst, risk.cvar)]

    columns = list(map(column, (trust.in_sample_risk, trust.out_of_sample_risk, trust.out_of_sample_benchmark_risk)))
    rows = [f"Volatility a {unit}", f"Worst {period}", f"Worst 5% of {period}s"]
    return pd.DataFrame(columns, ["Promised", "Came", benchmark_title(walk.benchmark)], rows).T


def excess_return_card(trust: WalkForwardSummary, walk: Backtest, height: int = 380) -> style.Card:
    every, held = walk.timeline.plan.every, len(walk.benchmark)
    when = walk.timeline.index[walk.timeline.plan.window - 1 :][: held + 1]
    picked = np.linspace(0, held, min(held + 1, _MOST_POINTS)).astype(int)

    def line(leads: np.ndarray, name: str, colour: str, **looks: object) -> dict[str, object]:
        added = np.append(0.0, np.nancumsum(leads))
        return style.line(times(when[picked]), added[picked].round(5), name, colour, **looks)

    def lead_of(strategy: str) -> np.ndarray:
        return (walk.returns[strategy] - walk.returns[BENCHMARK]).to_numpy()

    promised = np.repeat([one.in_sample_excess for one in walk.rebalances], every)[:held]
    traces = [
        line(promised, "Promised", style.PORTFOLIO, line_dash="dot"),
        line(lead_of(PORTFOLIO), "Came", style.PORTFOLIO, line_width=3),
        *([] if trust.against_equal_weights else [line(lead_of(EQUAL_WEIGHT), "Equal weights", style.NEUTRAL)]),
        line(np.zeros(held), chart_text(benchmark_title(walk.benchmark), 24), style.BENCHMARK, hoverinfo="skip"),
    ]
    figure = style.figure(
        traces,
        height=height,
        hovermode="x unified",
        margin=style.MARGIN | {"t": 30, "b": 30},
        xaxis=time_axis(when, ""),
        yaxis=style.percent_axis("Lead", hoverformat=".1%"),
    )
    return style.Card("The lead, added up", figure, "" if trust.against_equal_weights else SURVIVORS)
