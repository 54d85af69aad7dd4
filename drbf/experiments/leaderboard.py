"""The line-ups of methods that the notebooks compare."""

from collections.abc import Mapping
from typing import Any

from drbf.simulation.sweep import Method, TimesNoise

#: The methods that the paper describes.
PAPER = (
    *("bartlett", "capon", "capon-dl", "capon-threshold", "capon-regularized", "capon-bayesian"),
    *("ipn", "ipn-dl", "ipn-udl", "ipn-maxent"),
)


def figure_methods(
    udl: Mapping[str, Any], step: float, capon_epsilon: float, ipn_epsilon: float, floor: float
) -> dict[str, Method]:
    """The seven curves of Figs 4–6; ``udl`` holds the options of Algorithm 1."""
    return {
        "optimal": "optimal",
        "capon": "capon",
        "capon-dl": ("capon-dl", {"epsilon": capon_epsilon}),
        "ipn": ("ipn", {"step": step}),
        "ipn-dl": ("ipn-dl", {"epsilon": ipn_epsilon, "step": step}),
        "ipn-udl": ("ipn-udl", {**udl, "step": step}),
        "ipn-maxent": ("ipn-maxent", {"floor": floor, "step": step}),
    }


def rivals(sources: int = 3) -> dict[str, Method]:
    """The paper's methods and four classics at their defaults, and six again with help.

    The help, which ``auto`` does not get, is the true noise power, the true number of ``sources``,
    a finer grid, or another radius.
    """
    udl = {"sources": sources, "delta2": TimesNoise(1), "epsilon": TimesNoise(0.1), "step": 0.005}
    names = [*PAPER, "ipn-corrected", "worst-case", "eigenspace", "shrinkage"]
    return {name: name for name in names} | {
        "capon-dl, 10 × noise": ("capon-dl", {"epsilon": TimesNoise(10)}),
        "ipn, fine grid": ("ipn", {"step": 0.005}),
        "ipn-udl, known noise": ("ipn-udl", udl),
        "eigenspace, known K": ("eigenspace", {"sources": sources}),
        "worst-case, radius 0.5": ("worst-case", {"epsilon2": 0.5}),
        "worst-case, radius 2": ("worst-case", {"epsilon2": 2}),
    }


def strong_rivals(sources: int = 3) -> dict[str, Method]:
    """``rivals``, three later reconstructions, and the fast ones of the methods that the paper
    reviews. Those that use the number of ``sources`` are told it."""
    told = {name: (name, {"sources": sources}) for name in ["urglq", "ipn-music"]}
    names = ["meps", "lcmv", "taper", "pattern-control", "robust-capon", "probabilistic"]
    names += ["norm-constrained", "spiked", "signal-cancellation", "globally-robust"]
    return rivals(sources) | told | {name: name for name in names}
