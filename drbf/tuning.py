"""Algorithm 1 and its spectra as users call them, with settings that can come from the data.

The paper leaves K′ and the loadings to the user. The rules here are this project's addition.
"""

from inspect import signature
from typing import Any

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


def ipn_udl(
    data: Data,
    manifold: Manifold,
    *,
    sources: int | str = 3,
    delta1: float = 10,
    delta2: float = 0.01,
    epsilon: float = 0.01,
    step: float = STEP,
    rule: bool = False,
) -> np.ndarray:
    """Algorithm 1, by default at the paper's settings; with ``rule``, at those of ``udl_rule``."""
    given: dict[str, Any] = dict(sources=sources, delta1=delta1, delta2=delta2, epsilon=epsilon)
    if not isinstance(rule, bool | np.bool_):
        raise ValueError(f"rule must be True or False, not {rule!r}")
    if not rule:
        given["sources"] = source_count(data, sources)
        return beamformers.ipn_udl(data, manifold, step=step, **given)
    defaults = signature(ipn_udl).parameters
    if changed := [k for k, v in given.items() if not np.array_equal(v, defaults[k].default)]:
        raise ValueError(f"rule=True takes {', '.join(changed)} from the data; leave that out")
    return beamformers.ipn_udl(data, manifold, step=step, **udl_rule(data))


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
