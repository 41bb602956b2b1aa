"""What was checked about a list of orders, and what its trades are expected to improve."""

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.question import Question
from fsdcore.check import TOLERANCE, Check
from fsdcore.constraints.violations import describe_violations
from fsdcore.errors import list_names, period_label
from fsdcore.present.find.almost_dominance import shortfall_sentence
from fsdcore.present.find.comparison import Comparison, benchmark_phrase
from fsdcore.present.find.key_figures import annualisation, return_label, volatility_label
from fsdcore.present.find.sentences import during, rebalancing_phrase, returns_phrase
from fsdcore.present.labels import TRUST_VERDICTS
from fsdcore.present.text import percent, sentences
from fsdcore.present.trust.walk_forward import cost_in_return, decisive_verdict, has_enough_history, risk_sentence
from fsdcore.present.verdict import Tone, Verdict
from fsdcore.studies.buy.trades import Purpose, Trades

KEEP = "Keep what you have."
REPRICED = "The portfolio was found at earlier prices, and the orders are checked at the new ones."


def trade_verdict(trades: Trades, caution: str = "", *, is_repriced: bool = False) -> Verdict:
    """Say whether the weights of the whole shares pass the check, and name each limit that they break."""
    request = trades.request
    if trades.purpose is Purpose.CLOSE:
        return Verdict(f"These orders sell everything, and you receive {abs(request.added)} after costs.")
    flow = ""
    if request.held and request.added:
        flow = f"The orders {'invest a further' if request.added.amount > 0 else 'pay out'} {abs(request.added)}."
    if trades.purpose is Purpose.KEEP:
        detail = f"{flow} They keep your present proportions." if trades.transactions else "There is nothing to trade."
        return Verdict(KEEP, [f"The search found no portfolio that is better by enough to be worth trading. {detail}"])
    headline, details = _checked(trades)
    if is_repriced and trades.fails:
        headline = (
            "Prices have changed since the search, and at the new prices these orders do not dominate within your"
            " limits. Search"
            " again before you trade."
        )
    tone: Tone = "bad" if trades.fails else "neutral"
    return Verdict(headline, [sentences(*details, flow)], tone, "Take care" if trades.fails else "", caution)


def _checked(trades: Trades) -> tuple[str, list[str]]:
    request, problem, broken = trades.request, trades.request.problem, describe_violations(trades.breaches)
    index, benchmark = problem.returns.index, benchmark_phrase(problem.benchmark)
    target, bought = f"{benchmark} at {problem.dominance.name}", Comparison(problem, trades.weights.to_numpy())
    flaws = [] if trades.dominates else [shortfall_sentence(bought)]
    if not trades.in_shares:
        wanted = f"Whole shares need the price of {list_names(request.unpriced)}."
        return "These orders are in percent and money only.", [wanted, *flaws, *broken]
    if request.held and not trades.transactions:
        return "There is nothing to trade, because every trade would be too small for whole lots.", broken
    if request.account.bought.size and not trades.after.any():
        return "The budget is too small to buy one share.", [_larger(trades)]
    scope = (
        f"That was checked for {returns_phrase(index)} {during(index)}, with hindsight and"
        f" {rebalancing_phrase(index)}. Shares that you simply keep will drift from these weights, and may not"
        " dominate."
    )
    if trades.passes and bought.ties:
        return f"The weights of these whole shares only tie with {benchmark}.", [scope]
    if trades.passes and Check(problem).margin(bought.weights) >= -TOLERANCE:
        return f"After rounding to whole shares, the weights still stochastically dominate {target}.", [scope]
    if trades.passes:
        return f"The weights of these whole shares are within your tolerance, but do not dominate {target}.", flaws
    remedy = [_larger(trades)] if trades.target_passes else []
    if broken:
        limits = "one of your limits" if len({breach.keyword for breach in trades.breaches}) == 1 else "your limits"
        return f"These orders break {limits}.", [*broken, *flaws, *remedy]
    if not trades.target_passes:
        return f"These orders buy a portfolio that does not dominate {target}.", flaws
    return f"No whole shares were found whose weights dominate {target}.", [*flaws, *remedy]


def _larger(trades: Trades) -> str:
    if trades.enough is None:
        return "Try a larger budget, fewer holdings, or looser limits."
    return f"In an account of {trades.enough}, whole shares were found that pass."


def reminder(answer: Answer, question: Question) -> str:
    """Remind whoever places the orders of the walk-forward verdict, and of the age of the data."""
    verdict = decisive_verdict(answer)
    tested = (
        "Whether this search worked afterwards has not been tested."
        if verdict is None
        else f"When we tested whether this search worked afterwards, the verdict was “{TRUST_VERDICTS[verdict]}”."
    )
    if question.seeks_less_risk and has_enough_history(answer) and answer.trust and answer.walk:
        tested = sentences(risk_sentence(answer.trust, answer.walk), cost_in_return(answer.trust, answer.walk))
    return sentences(tested, "This is not a forecast.", older_than_prices(answer, question))


def older_than_prices(answer: Answer, question: Question) -> str:
    last = period_label(answer.result.problem.returns.index[-1])
    return sentences(
        f"Its window ended on {last}, before the data does."
        if answer.has_out_of_sample_periods and question.data.dated
        else "",
        REPRICED if question.is_repriced_from(answer.question) else "",
    )


def improvement_sentence(trades: Trades) -> str:
    if (change := trades.improvement) is None or not trades.transactions or trades.purpose is not Purpose.REBALANCE:
        return ""
    periods, unit = annualisation(trades.request.problem.returns.index)
    digits = 1 if unit == "year" else 2

    def effect(label: str, before: float, after: float) -> str:
        was, now = percent(before, digits=digits), percent(after, digits=digits)
        if was == now:
            return f"leave the {label.lower()} at {now}"
        return f"{'raise' if after > before else 'lower'} the {label.lower()} from {was} to {now}"

    risk = effect(
        volatility_label(unit), periods**0.5 * change.volatility_before, periods**0.5 * change.volatility_after
    )
    mean = effect(return_label(unit), periods * change.mean_before, periods * change.mean_after)
    return f"With hindsight and before costs, these trades {risk}, and {mean}."
