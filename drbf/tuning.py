"""Algorithm 1 and its spectra as users call them, with settings that can come from the data.

The paper leaves the choice of K′ to the user. The rules here are this project's addition.
"""

import numpy as np
from numpy.typing import ArrayLike

from drbf import checks
from drbf.counting import count_sources, mdl, noise_power
from drbf.paper import beamformers, spectra
from drbf.paper.beamformers import STEP
from drbf.paper.inputs import Data, Manifold
from drbf.paper.loadings import diagonal_loading, unbalanced_loading
from drbf.paper.signal_model import Eigen
from drbf.paper.spectra import Dyads


def source_count(data: Data, sources: int | str) -> ArrayLike:
    """``sources`` itself, or for ``"mdl"`` the estimate by minimum description length."""
    if not isinstance(sources, str):
        return sources
    checks.choice("rule for sources", sources, ["mdl"])
    return mdl(data.eigen.values, data.count)


def noise_level(data: Data) -> np.ndarray:
    """The noise power per sensor, estimated: the unit that frees a loading of the data's scale."""
    values = data.eigen.values
    return noise_power(values, data.count, count_sources(values, data.count))


def noise_loaded(data: Data, loading: float = 0) -> Eigen:
    """R̂ + ``loading`` × the noise power × I. A singular R̂ gets at least the noise power."""
    factor = np.maximum(checks.scalar("loading", loading, 0), data.eigen.values[..., -1] <= 0)
    return diagonal_loading(data.eigen, factor * noise_level(data)) if factor.any() else data.eigen


def ipn_udl(
    data: Data,
    manifold: Manifold,
    *,
    sources: int | str = 3,
    delta1: float = 10,
    delta2: float = 0.01,
    epsilon: float = 0.01,
    step: float = STEP,
) -> np.ndarray:
    """Algorithm 1: the spectrum of R̂ + Γ, the reconstruction from it, and loaded MVDR."""
    loadings = {"delta1": delta1, "delta2": delta2, "epsilon": epsilon}
    k = source_count(data, sources)
    return beamformers.ipn_udl(data, manifold, sources=k, step=step, **loadings)


def bartlett_spectrum(data: Data, a: Dyads) -> np.ndarray:
    """The output power of delay and sum."""
    return spectra.bartlett(data.covariance, a)


def capon_spectrum(data: Data, a: Dyads) -> np.ndarray:
    """Eq. (49)."""
    return spectra.capon(data.eigen, a)


def dl_spectrum(data: Data, a: Dyads, *, epsilon: float = 0.01) -> np.ndarray:
    """Eq. (49) with R̂ + εI."""
    return spectra.capon(diagonal_loading(data.eigen, epsilon), a)


def udl_spectrum(
    data: Data, a: Dyads, *, sources: int | str = 3, delta1: float = 10, delta2: float = 0
) -> np.ndarray:
    """Eq. (49) with R̂ + Γ: step 1 of Algorithm 1."""
    loaded = unbalanced_loading(data.eigen, source_count(data, sources), delta1, delta2)
    return spectra.capon(loaded, a)


def maxent_spectrum(data: Data, a: Dyads) -> np.ndarray:
    """The maximum-entropy spectrum."""
    return spectra.maxent(data.eigen, a)


def music_spectrum(data: Data, a: Dyads, *, sources: int | str = 3) -> np.ndarray:
    """Eq. (48), with equal weights on the noise eigenvectors."""
    return spectra.music(data.eigen, a, source_count(data, sources))
