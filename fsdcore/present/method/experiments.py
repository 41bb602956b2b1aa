"""The paper's Tables 2 to 4 and Figures 2 and 3 for an experiment, with the published figures in brackets."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fsdcore.present import style
from fsdcore.present.text import count, percent
from fsdcore.result import Status
from fsdcore.studies.method import published
from fsdcore.studies.method.experiments import Draw, Experiment, SolverRun

_NONE = "–"


@dataclass(frozen=True, eq=False)
class Exhibit:
    title: str
    shows: str
    """What the table shows, in one plain sentence."""
    caption: str
    table: pd.DataFrame


def summary(experiment: Experiment) -> str:
    draws = experiment.draws
    auto, paper = (
        sum(getattr(draw, name).value is not None for draw in draws) for name in ("first_auto", "first_paper")
    )
    proved = sum(draw.first_auto.status == Status.INFEASIBLE for draw in draws)
    done = count(len(draws), "random draw")
    done = done if len(draws) == experiment.planned else f"the first {done} of {experiment.planned}"
    return (
        f"In {done}, the paper's algorithm found a dominating portfolio in {paper}, and the automatic method in"
        f" {auto}. In {proved} it is proved that there is none."
    )


def settings(experiment: Experiment) -> str:
    grid = experiment.grid
    return (
        f"N is the number of assets, drawn at random, and T the number of latest periods. Short sales are unlimited."
        f" V is the most that a second-order portfolio earns, and f is a portfolio's mean return. The paper's algorithm"
        f" had up to {grid.iterations:,} iterations, and auto had {grid.effort} effort. Figures in brackets are the"
        " paper's, from other data and machines of 2009."
    )


def exhibits(experiment: Experiment) -> list[Exhibit]:
    cells: dict[tuple[int, int], list[Draw]] = {}
    for draw in experiment.draws:
        cells.setdefault((draw.size, draw.length), []).append(draw)
    cap = experiment.grid.cap
    second = Exhibit(
        "Table 3. Second order: the T² programme against the algorithm",
        "This compares the running time of the paper's algorithm with that of the linear programme.",
        f"Means over the draws that have a solution. The programme was stopped after {cap:g} s; > marks a mean"
        " that includes stopped runs.",
        pd.DataFrame([_second_order_row(cell, draws) for cell, draws in cells.items()]),
    )
    first = Exhibit(
        "Table 4. First order",
        "This counts how often each method found a portfolio, and how near it came to the upper bound.",
        "Each method's means are over the draws in which it found a portfolio. The tighter bound is proved for first"
        " order, and is at most V. % of V needs V above zero. Open means"
        " that none was found or ruled out.",
        pd.DataFrame([_first_order_row(cell, draws) for cell, draws in cells.items()]),
    )
    shown = _showcase(experiment)
    return [second, first] if shown is None else [_climb_table(shown), second, first]


def figures(experiment: Experiment) -> dict[str, style.Card]:
    cards = {}
    if (climb := _climb_figure(experiment)) is not None:
        how = (
            "This shows how few steps the paper's algorithm needs for most of the possible return. It is the draw of"
            " Table 2. Higher is better."
        )
        cards["climb"] = style.Card("Figure 2. How fast it climbs", climb, how)
    how = (
        "This shows how much longer each method takes as assets are added. Lower is faster. Times are means over the"
        " draws that have a second-order solution, and a triangle is only a floor."
    )
    return cards | {"times": style.Card("Figure 3. Time against size", _time_figure(experiment), how)}


def _climb_figure(experiment: Experiment) -> style.Figure | None:
    if (draw := _showcase(experiment)) is None or draw.bound is None:
        return None
    iterations, values, _ = np.array(draw.climb).T
    printed = list(published.CLIMB)
    traces = [
        style.line(np.maximum(iterations, 1), values / draw.bound, "This data", style.PORTFOLIO, line_shape="hv"),
        style.dots(printed, [published.CLIMB[n][0] / 100 for n in printed], "Published", style.NEUTRAL, marker_size=7),
        style.line(
            [1, max(iterations[-1], printed[-1])], [1, 1], "V, which auto reaches", style.BOUND, line_dash="dash"
        ),
    ]
    return style.figure(
        traces,
        height=340,
        xaxis=style.axis("Iteration, log scale", type="log", dtick=1, tickformat=",d"),
        yaxis=style.percent_axis("Best mean return, share of V"),
    )


def _time_figure(experiment: Experiment) -> style.Figure:
    """Plot the running time against the number of assets, at the longest T."""
    length = max(draw.length for draw in experiment.draws)
    sizes = sorted({draw.size for draw in experiment.draws if draw.length == length})
    cells = [[draw for draw in experiment.draws if (draw.size, draw.length) == (size, length)] for size in sizes]
    cells = [[draw for draw in cell if draw.bound is not None] for cell in cells]

    def seconds(of: Callable[[Draw], float]) -> list[float | None]:
        return [_mean(map(of, cell)) for cell in cells]

    marked = {"mode": "lines+markers", "hovertemplate": "%{y:,.2f} s"}
    printed = [size for size, periods in published.SECOND_ORDER if periods == length]
    programme = seconds(lambda draw: draw.programme_seconds)
    capped = [at for at, cell in enumerate(cells) if any(draw.programme_capped for draw in cell)]
    traces = [
        style.line(sizes, programme, "T² programme", style.VIOLATION, **marked),
        style.dots(
            [sizes[at] for at in capped], [programme[at] for at in capped], "Stopped at the cap", style.VIOLATION
        )
        | {"marker_symbol": "triangle-up", "marker_size": 16, "hovertemplate": "More than %{y:,.1f} s"},
        style.line(
            sizes, seconds(lambda draw: draw.first_paper.seconds), "Algorithm, first order", style.PORTFOLIO, **marked
        ),
        style.line(
            sizes, seconds(lambda draw: draw.second_paper.seconds), "Algorithm, second order", style.BOUND, **marked
        ),
        style.line(
            sizes, seconds(lambda draw: draw.second_auto.seconds), "Auto, second order", style.NEUTRAL, **marked
        ),
    ]
    second, first = (
        [table[size, length] for size in printed] for table in (published.SECOND_ORDER, published.FIRST_ORDER)
    )
    columns = ((second, 0, style.VIOLATION), (first, 6, style.PORTFOLIO), (second, 3, style.BOUND))
    for position, (rows, column, colour) in enumerate(columns):
        times = [row[column] for row in rows]
        looks = {"line_dash": "dot", "line_width": 1.5, "legendgroup": "published", "showlegend": not position}
        traces.append(style.line(printed, times, "Published (dotted)", colour, **looks))
    return style.figure(
        [trace for trace in traces if len(trace["x"])],
        height=400,
        xaxis=style.axis(f"Number of assets, at T = {length}", tickvals=sorted({*sizes, *printed})),
        yaxis=style.axis("Seconds, log scale", type="log", dtick=1, tickformat=",~g"),
    )


def _showcase(experiment: Experiment) -> Draw | None:
    """Choose the first of the largest draws on which the algorithm's return rises."""
    usable = [draw for draw in experiment.draws if draw.climb and (draw.bound or 0) > 0]
    return max(usable, key=lambda draw: (draw.length, draw.size), default=None)


def _climb_table(draw: Draw) -> Exhibit:
    last, bound, rows = int(draw.climb[-1][0]), draw.bound or np.nan, []
    for iteration in (*(n for n in published.CLIMB if n < last), last):
        _, value, seconds = next((step for step in reversed(draw.climb) if step[0] <= iteration), (None,) * 3)
        share, time = published.CLIMB.get(iteration, (None, None))
        rows.append(
            {
                "Iteration": f"{iteration:,}",
                "f": _rate(value, digits=5),
                "% of V": _beside(value and 100 * value / bound, share, ".3f"),
                "Seconds": _beside(seconds, time, ".2f"),
            }
        )
    auto = {
        "Iteration": "auto",
        "f": _rate(bound, digits=5),
        "% of V": "100",
        "Seconds": f"{draw.second_auto.seconds:.2f}",
    }
    caption = f"One draw, with N = {draw.size} and T = {draw.length}. The paper's had N = 30 and T = 260."
    shows = "This follows one search step by step, to show how soon it gets near the most that is possible."
    return Exhibit("Table 2. Second order: how the algorithm climbs", shows, caption, pd.DataFrame([*rows, auto]))


def _second_order_row(cell: tuple[int, int], draws: list[Draw]) -> dict[str, str]:
    solved = [draw for draw in draws if draw.bound is not None]
    programme, iterations, share, seconds = published.SECOND_ORDER.get(cell, (None,) * 4)
    capped = sum(draw.programme_capped for draw in solved)
    constraints, variables, _ = draws[0].programme_size
    return _heading(cell, draws, lambda draw: draw.second_auto) | {
        "Constraints × variables": f"{constraints:,} × {variables:,}",
        "Nonzeros": _beside(_mean(draw.programme_size[2] for draw in draws), None, ",.0f"),
        "Programme, s": ("> " if capped else "")
        + _beside(_mean(d.programme_seconds for d in solved), programme, ".1f"),
        "Stopped": str(capped),
        "Algorithm found": str(sum(draw.second_paper.value is not None for draw in solved)),
        "Iterations": _beside(_mean(draw.second_paper.iterations for draw in solved), iterations, ",.0f"),
        "% of V": _beside(_share(solved, lambda draw: draw.second_paper), share, ".2f"),
        "Algorithm, s": _beside(_mean(draw.second_paper.seconds for draw in solved), seconds, ".1f"),
        "Auto, s": _beside(_mean(draw.second_auto.seconds for draw in solved), None, ".2f"),
    }


def _first_order_row(cell: tuple[int, int], draws: list[Draw]) -> dict[str, str]:
    bound, iterations, value, share, first, ratio, seconds = published.FIRST_ORDER.get(cell, (None,) * 7)
    found = [draw for draw in draws if draw.first_paper.value is not None]
    by_auto = [draw for draw in draws if draw.first_auto.value is not None]
    runs = [draw.first_paper for draw in found]
    ratios = (run.value / run.first_value for run in runs if run.value and run.first_value and run.first_value > 0)
    return _heading(cell, draws, lambda draw: draw.first_auto) | {
        "Algorithm found": str(len(found)),
        "% of V": _beside(_share(found, lambda draw: draw.first_paper), share, ".1f"),
        "Seconds": _beside(_mean(run.seconds for run in runs), seconds, ".1f"),
        "Auto found": str(len(by_auto)),
        "Auto, % of V": _beside(_share(by_auto, lambda draw: draw.first_auto), None, ".1f"),
        "Auto, s": _beside(_mean(draw.first_auto.seconds for draw in by_auto), None, ".1f"),
        "V": _rate(_mean(draw.bound for draw in found), bound),
        "Tighter bound": _rate(_mean(draw.tighter_bound for draw in found)),
        "Iterations": _beside(_mean(run.iterations for run in runs), iterations, ",.0f"),
        "f": _rate(_mean(run.value for run in runs), value),
        "First f": _rate(_mean(run.first_value for run in runs), first),
        "f / first f": _beside(_mean(ratios), ratio, ".2f"),
    }


def _heading(cell: tuple[int, int], draws: Sequence[Draw], auto: Callable[[Draw], SolverRun]) -> dict[str, str]:
    statuses = [auto(draw).status for draw in draws]
    others = {Status.NOT_FOUND: "open", Status.UNBOUNDED: "unbounded"}
    none = [str(statuses.count(Status.INFEASIBLE))]
    none += [f"{statuses.count(status)} {word}" for status, word in others.items() if status in statuses]
    return {"N": str(cell[0]), "T": str(cell[1]), "Draws": str(len(draws)), "None dominates": ", ".join(none)}


def _share(draws: list[Draw], of: Callable[[Draw], SolverRun]) -> float | None:
    pairs = ((of(draw).value, draw.bound) for draw in draws)
    return _mean(100 * value / bound for value, bound in pairs if value is not None and bound is not None and bound > 0)


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return sum(known) / len(known) if known else None


def _beside(ours: float | None, printed: float | None, form: str) -> str:
    return (_NONE if ours is None else format(ours, form)) + ("" if printed is None else f" [{printed:{form}}]")


def _rate(ours: float | None, printed: float | None = None, digits: int = 2) -> str:
    return (_NONE if ours is None else percent(ours, digits=digits)) + (
        "" if printed is None else f" [{percent(printed)}]"
    )
