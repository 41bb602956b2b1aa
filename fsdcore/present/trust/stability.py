"""How much the weights change when the window is moved a little."""

import numpy as np

from fsdcore.analysis.answer import Answer
from fsdcore.errors import list_names
from fsdcore.present import style
from fsdcore.present.style import Card
from fsdcore.present.text import chart_text, count, percent
from fsdcore.studies.trust.stability import Stability

TITLE = "How stable the weights are"
_MOST_ASSETS = 10


def finding(stability: Stability, answer: Answer) -> list[str]:
    period, main, found = answer.question.period, stability.main, []
    if main is not None and main.replaced is not None:
        moved = "Ending the window" if main.shortened else "Moving the window"
        direction = "earlier" if main.shift < 0 else "later"
        found.append(
            f"{moved} {count(abs(main.shift), period)} {direction} replaced {percent(main.replaced, digits=0)} of the"
            " portfolio."
        )
    else:
        found.append("No portfolio was found when the window was moved by about two weeks.")
    if others := [
        window.replaced for window in stability.windows if window is not main and window.replaced is not None
    ]:
        found.append(f"The other moves replaced {list_names((percent(share, digits=0) for share in others), 10)}.")
    if missed := sum(not window.found for window in stability.windows):
        found.append(
            f"In {missed} of the {len(stability.windows)} moved windows no dominating portfolio was found, so the"
            " closest was used."
        )
    if answer.trust is not None and answer.trust.replaced:
        typical = percent(float(np.median(answer.trust.replaced)), digits=0)
        found.append(f"From one date of the walk-forward test to the next, typically {typical} was replaced.")
    return [*found, "The more the weights move, the more they reflect the accidents of one window."]


def ranges_card(stability: Stability, answer: Answer) -> Card:
    ranges = stability.ranges.sort_values("high", ascending=False, kind="stable").head(_MOST_ASSETS)
    rows = list(range(len(ranges)))
    names = [chart_text(answer.question.dataset.title(str(asset)), 22) for asset in ranges.index]
    xs = [x for low, high in zip(ranges["low"], ranges["high"], strict=True) for x in (low, high, None)]
    traces = [
        style.line(
            xs,
            [y for row in rows for y in (row, row, None)],
            "Range in the moved windows",
            style.faded(style.PORTFOLIO, 0.35),
            line_width=10,
        ),
        style.dots(ranges["weight"].to_numpy(), rows, "Proposed portfolio", style.PORTFOLIO, marker_size=11),
    ]
    figure = style.figure(
        traces,
        height=110 + 24 * max(len(rows), 4),
        margin=style.MARGIN | {"t": 30},
        meta={"titles": {"yaxis": "Asset"}},
        xaxis=style.percent_axis("Weight", hoverformat=".1%"),
        yaxis=style.axis(
            "", tickvals=rows, ticktext=names, range=[len(rows) - 0.5, -0.5], showgrid=False, zeroline=False
        ),
    )
    furthest = count(max((abs(window.shift) for window in stability.windows), default=0), answer.question.period)
    return Card(
        TITLE,
        figure,
        f"The search was repeated in {count(len(stability.windows), 'window')}, moved by up to {furthest}.",
    )
