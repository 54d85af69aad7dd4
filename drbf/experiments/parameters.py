"""The parameters of each built-in method, and the scales on which the tuner searches them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from drbf.simulation.scenes import Scene


@dataclass(frozen=True)
class OneOf:
    """An option's value in ``tuned_sinr``, as a list in which every value is tried.

    Parameters
    ----------
    values : sequence
        The first wins a tie.
    starts : int
        Where the method has scales too, so many of the first values get a search of their own. The
        others are tried with the best numbers that these searches find.
    """

    values: Sequence[Any]
    starts: int = 1


@dataclass(frozen=True)
class Scale:
    """An option's value in ``tuned_sinr``, as a positive number that is searched for.

    Parameters
    ----------
    low, high : float
        The ends of the first grid. The search goes beyond them where that raises the SINR.
    points : int
        The values in that grid, which stand in equal ratios.
    times_noise : bool
        Whether the number is a multiple of the true noise power.
    """

    low: float
    high: float
    points: int = 7
    times_noise: bool = False


#: The methods whose main parameter has the same scale in every scenario.
MAIN_PARAMETER = {
    "capon-threshold": ("mu", 1e-5, 1),
    "capon-bayesian": ("beta", 1e-3, 0.99),
    "lcmv": ("loading", 0.1, 1000),
    "taper": ("width", 0.1, 20),
    "bayesian-doa": ("loading", 0.1, 1000),
    "pattern-control": ("tolerance", 0.005, 0.5),
    "robust-capon": ("radius", 0.02, 0.9),
    "probabilistic": ("error", 0.01, 1),
    "norm-constrained": ("noise_gain", 1.01, 30),
    "m-estimator": ("rho", 0.01, 1),
    "spiked": ("loading", 0.1, 1000),
    "signal-cancellation": ("loading", 0.1, 1000),
    "globally-robust": ("allowance", 0.1, 1000),
}


def parameters(name: str, scene: Scene, noise: float) -> dict[str, OneOf | Scale]:
    """The options of a built-in method that are tuned. The step of eq. (10) is never among them.

    A final loading ε comes last, so that a search tries its values on one reconstruction.

    Parameters
    ----------
    name : str
        Of the method.
    scene : Scene
        It gives the numbers of sensors and sources.
    noise : float
        The noise power.
    """
    sensors, sources = scene.array.sensors, len(scene.angles)
    nearest_first = sorted(range(1, sensors), key=lambda count: abs(count - sources))
    counts, norm = OneOf([*nearest_first[:9], "mdl"]), sensors**0.5
    loading = Scale(0.01, 1e6, 9, times_noise=True)
    small = Scale(0.1, 1e5, 4, times_noise=True)
    final = Scale(1e-3, 1e3, 4, times_noise=True)
    declared: dict[str, dict[str, OneOf | Scale]] = {
        "capon-dl": {"epsilon": loading},
        "capon-regularized": {"epsilon": loading},
        "worst-case": {"epsilon2": Scale(0.01 * norm, 0.95 * norm, 13)},
        "eigenspace": {"sources": counts},
        "ipn-music": {"sources": counts},
        # A wide sector leaves one node on the interferer, and the SINR is jagged in that width.
        "urglq": {"sources": counts, "half_width": Scale(1, 120, 48)},
        "ipn-dl": {"epsilon": Scale(1e-5, 1e3, 9, times_noise=True)},
        "ipn-maxent": {
            "floor": Scale(1e-9 / noise**2, 1e-3 / noise**2, 3),
            "delta": small,
            "epsilon": final,
        },
        "ipn-udl": {
            "sources": OneOf(counts.values, starts=2),
            "delta1": Scale(100, 1e10, 3, times_noise=True),
            "delta2": small,
            "epsilon": final,
        },
    }
    for method, (option, low, high) in MAIN_PARAMETER.items():
        declared[method] = {option: Scale(low, high)}
    for method in "taper", "pattern-control":
        declared[method]["loading"] = Scale(0.01, 1e4, 4)
    return declared.get(name, {})
