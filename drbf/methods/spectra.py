"""The methods of ``drbf.spectrum``.

Each maps the ``Data`` and steering vectors ``a`` ``(..., angles, N)`` to the power
``(..., angles)``. Its options are keywords, and the loadings are in the data's unit of power.
"""

import numpy as np

from drbf.methods.inputs import Data
from drbf.methods.tuning import source_count
from drbf.paper import high_resolution
from drbf.paper.high_resolution import maxent_matrix, noise_projector, reciprocal_spectrum
from drbf.paper.loadings import diagonal_loading, unbalanced_loading


def bartlett_spectrum(data: Data, a: np.ndarray) -> np.ndarray:
    """aᴴR̂a/N², the output power of delay and sum."""
    return high_resolution.bartlett_spectrum(data.covariance, a)


def capon_spectrum(data: Data, a: np.ndarray) -> np.ndarray:
    """1/(aᴴR̂⁻¹a), eq. (49)."""
    return high_resolution.capon_spectrum(data.eigen, a)


def dl_spectrum(data: Data, a: np.ndarray, *, epsilon: float = 0.01) -> np.ndarray:
    """Capon's spectrum of R̂ + εI."""
    return high_resolution.capon_spectrum(diagonal_loading(data.eigen, epsilon), a)


def udl_spectrum(
    data: Data, a: np.ndarray, *, sources: int | str = 3, delta1: float = 10, delta2: float = 0
) -> np.ndarray:
    """Capon's spectrum of R̂ + Γ, with K′ = ``sources``: step 1 of Algorithm 1."""
    loaded = unbalanced_loading(data.eigen, source_count(data, sources), delta1, delta2)
    return high_resolution.capon_spectrum(loaded, a)


def maxent_spectrum(data: Data, a: np.ndarray) -> np.ndarray:
    """1/|aᴴR̂⁻¹e₁|², the maximum-entropy spectrum."""
    return reciprocal_spectrum(maxent_matrix(data.eigen), a)


def music_spectrum(data: Data, a: np.ndarray, *, sources: int | str = 3) -> np.ndarray:
    """1/(aᴴUᵥUᵥᴴa), eq. (48), where Uᵥ holds all but the first ``sources`` eigenvectors."""
    return reciprocal_spectrum(noise_projector(data.eigen, source_count(data, sources)), a)
