"""Settings that come from the data: the number of sources, the noise power, and the loadings.

The paper leaves K′ and the loadings to the user. The rules here are this project's addition.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from drbf import checks
from drbf.methods.counting import count_sources, mdl, noise_power
from drbf.methods.inputs import Data
from drbf.paper.loadings import diagonal_loading
from drbf.paper.signal_model import Eigen


def source_count(data: Data, sources: ArrayLike | str) -> ArrayLike:
    """``sources`` itself, or for ``"mdl"`` the estimate by minimum description length."""
    if not isinstance(sources, str):
        return sources
    checks.choice("rule for sources", sources, ["mdl"])
    return mdl(data.eigen.values, data.count)


def noise_level(data: Data) -> np.ndarray:
    """The noise power per sensor, estimated: the unit that frees a loading of the data's scale."""
    if "noise" not in data.kept:
        values = data.eigen.values
        data.kept["noise"] = noise_power(values, data.count, count_sources(values, data.count))
    return data.kept["noise"]


def noise_loaded(data: Data, loading: float = 0) -> Eigen:
    """R̂ + ``loading`` × the noise power × I. A singular R̂ gets at least the noise power."""
    loading = checks.scalar("loading", loading, 0)
    singular = data.eigen.values[..., -1] <= 0
    factor = np.where(singular, max(loading, 1), loading)
    return diagonal_loading(data.eigen, factor * noise_level(data)) if factor.any() else data.eigen


def udl_rule(data: Data, high: float = 100, low: float = 1, last: float = 0.01) -> dict[str, Any]:
    """Algorithm 1's settings from R̂'s eigenvalues. Notebook 29 chooses the three factors.

    K′ counts the eigenvalues that noise would not reach. δ₂ is ``low`` noise powers, δ₁ exceeds it
    by ``high`` times the largest eigenvalue, and ε is ``last`` noise powers.
    """
    values = data.eigen.values
    sources = count_sources(values, data.count)
    noise = noise_power(values, data.count, sources)
    delta1 = high * values[..., 0] + low * noise
    return {"sources": sources, "delta1": delta1, "delta2": low * noise, "epsilon": last * noise}
