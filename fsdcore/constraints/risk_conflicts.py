"""Detects a cap on risk that no portfolio can meet, and reports the lowest cap that can be met."""

import math
from dataclasses import replace

from fsdcore.constraints.kinds import share_text
from fsdcore.constraints.risk import RiskCaps
from fsdcore.constraints.terms import RISK_CAPS
from fsdcore.errors import InputError

_SLACK = 5e-11  # This is half of the independent check's tolerance.


class CapTooLow(InputError):
    """No portfolio within the other constraints meets a cap on volatility or tracking error.

    `cap` and `least` are standard deviations for one period, and `least` is the lowest cap found to work. Under
    discrete constraints it may not be the minimum, and `proved` is False. If the two caps conflict only with each
    other, `beside` is the keyword of the other one.
    """

    def __init__(self, keyword: str, cap: float, least: float, proved: bool, beside: str | None) -> None:
        self.keyword, self.cap, self.least, self.proved, self.beside = keyword, cap, least, proved, beside
        unit = 10.0 ** (math.floor(math.log10(least)) - 3)
        enough = math.ceil(least / unit) * unit
        kept = "these limits" if beside is None else f"these limits and the cap on {RISK_CAPS.get(beside, beside)}"
        risk = RISK_CAPS.get(keyword, keyword)
        super().__init__(
            f"No portfolio within {kept} has a {risk} as low as {share_text(cap)} a period. The least"
            f" {'that can be met' if proved else 'found'} is {share_text(enough)}:"
            f" raise {keyword} to {enough:.4g} or more."
        )

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), (self.keyword, self.cap, self.least, self.proved, self.beside)


def require_reachable(caps: RiskCaps, scale: float) -> None:
    """Raise CapTooLow if the caps cannot be met under the convex constraints.

    A conflict that arises only from the discrete constraints is left for the search to find. So is one that the conic
    solver could not confirm.
    """

    def out_of_reach(some: RiskCaps) -> bool:
        return bool(some.excess(some.inside) * scale > _SLACK and some.least_risk[1] > 0)

    if not caps or not out_of_reach(caps):
        return
    for cap in caps.each:
        alone = replace(caps, each=(cap,)) if len(caps.each) > 1 else caps
        if out_of_reach(alone):
            (weights, lower_bound), beside = alone.least_risk, None
            break
    else:
        (weights, lower_bound), beside = caps.least_excess_beside(1), caps.each[0].keyword
    if caps.limits.discrete:
        found = replace(caps, each=(replace(cap, most=0.0),)).allowed_near(weights)
        if beside is not None and found is not None:
            found = replace(caps, each=caps.each[:1]).allowed_near(found)
        weights = weights if found is None else found
    least = float(cap.risk(weights)) * scale
    raise CapTooLow(cap.keyword, cap.most * scale, least, lower_bound > -math.inf and not caps.limits.discrete, beside)
