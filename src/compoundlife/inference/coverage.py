"""Where each kind of interval is known to fall short. docs/intervals.md has the measurements."""

from compoundlife.distributions.models import THETA_COORDINATE
from compoundlife.estimation.methods import ML
from compoundlife.estimation.results import Fit, solution

_NAMES = {"profile": "profile-likelihood", "wald": "Wald", "bootstrap": "bootstrap"}
_ENOUGH_FAILURES = {"profile": 15, "wald": 50, "bootstrap": 50}


def doubts(fit: Fit, method: str) -> list[str]:
    advice = ", and profile-likelihood ones do better" * (method != "profile" and fit.method == ML)
    if not fit._size:
        return []
    if solution(fit).model.holding(fit.fixed).chart.is_anchored:
        effect = (
            "the level is approximate" if method == "profile" else "these may be far too narrow"
        )
        return [f"an end of the support is not a regular parameter, so {effect}{advice}"]
    if method == "wald" and solution(fit).space.free[THETA_COORDINATE]:
        return [f"Wald intervals are often far too narrow when theta is estimated{advice}"]
    if fit.failures < _ENOUGH_FAILURES[method] + 5 * len(fit.coefficients):
        few = f"with only {fit.failures} failure{'s' * (fit.failures > 1)}"
        return [f"{few}, {_NAMES[method]} intervals tend to be too narrow{advice}"]
    return []
