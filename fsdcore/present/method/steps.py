"""The text and the formulas of the lesson. The texts are Markdown, with mathematics between dollar signs."""

from dataclasses import dataclass


@dataclass(frozen=True)
class LessonStep:
    title: str
    parts: tuple[tuple[str, str], ...]
    """Each paragraph, with the formula that follows it, if any."""


STEPS = {
    "lesson": LessonStep(
        "First-order stochastic dominance",
        (
            (
                "The cumulative distribution function (CDF) $F(y)$ is the share of periods with a return of $y$ or"
                " less. A portfolio with returns $X$ dominates a benchmark with returns $K$ at first order if",
                r"F_X(y) \le F_K(y) \quad \text{for every } y.",
            ),
            (
                "Whatever return you fear, the portfolio is then no more likely to end at or below it. This holds"
                " exactly when every investor who prefers more to less likes $X$ at least as much as $K$.",
                "",
            ),
        ),
    ),
    "sorted": LessonStep(
        "The sorted form",
        (
            (
                "With $T$ equally likely periods, write $X_{(k)}$ for the $k$-th smallest return. The definition is"
                " then the same as",
                r"X_{(k)} \ge K_{(k)} \quad \text{for } k = 1, \dots, T.",
            ),
            (
                "Ranks are compared, and dates play no part. Second order asks less, because it lets better bad days"
                " make up for weaker good ones:",
                r"\sum_{j \le k} X_{(j)} \ge \sum_{j \le k} K_{(j)} \quad \text{for every } k.",
            ),
        ),
    ),
    "violation": LessonStep(
        "The violation g",
        (
            (
                "With the assets' returns $x$ and the weights $w$, a portfolio earns $X = xw$. Ryu (2009) measures"
                " how far it is from dominating by"
                " the area where its CDF is above the benchmark's:",
                r"\begin{aligned} g(w) &= \int \max\big(F_X(y) - F_K(y),\, 0\big)\, dy \\"
                r" &= \frac{1}{T} \sum_{k=1}^{T} \max\big(K_{(k)} - X_{(k)},\, 0\big). \end{aligned}",
            ),
            (
                "The problem is to maximise the mean return $f(w)$ subject to $g(w) = 0$. The pictures use the three"
                " stocks and five periods of the paper's Table 1.",
                "",
            ),
        ),
    ),
    "moves": LessonStep(
        "The two moves of the algorithm",
        (
            (
                "The algorithm repeats two moves, each with a step size $\\lambda$. Where $g(w) > 0$, it **restores**"
                " dominance by stepping towards a violation of zero:",
                r"w \leftarrow w - \lambda\, \frac{g(w)}{\lVert \nabla g \rVert^2}\, \nabla g.",
            ),
            (
                "Where $g(w) = 0$, it **climbs** towards the upper bound $V$ on the mean return:",
                r"w \leftarrow w + \lambda\, \frac{V - f(w)}{\lVert \nabla f \rVert^2}\, \nabla f.",
            ),
        ),
    ),
    "bound": LessonStep(
        "The second-order (SSD) bound",
        (
            (
                "Every portfolio that dominates at first order also dominates at second order, so the best"
                " second-order portfolio gives an upper bound:",
                r"\max_{g(w) = 0} f(w) \;\le\; V = \max_{h(w) = 0} f(w),",
            ),
            (
                "where $h$ is the second-order violation,",
                r"h(w) = \max_{\eta} \int_{-\infty}^{\eta} \big(F_X(y) - F_K(y)\big)\, dy.",
            ),
            (
                "The second-order region is convex, so $V$ comes from a linear programme. The first-order region has"
                " one polygon for each ranking of the periods, which is what makes it hard to search.",
                "",
            ),
        ),
    ),
}
