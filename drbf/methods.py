"""Each beamformer and each spectrum as one function, and the tables from names to functions.

A beamformer maps the data and the assumed manifold to weights ``(..., sensors)``. Its options are
keyword arguments, and those of the paper's methods default to the paper's settings.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from inspect import signature
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from drbf import checks, spectra
from drbf import covariance as cov
from drbf.auto import auto
from drbf.counting import mdl
from drbf.covariance import Eigen, distortionless
from drbf.inputs import Data, Manifold
from drbf.spectra import Dyads
from drbf.steering import corrected_steering, worst_case_weights

STEP = 0.01  # radians between the angles of a reconstruction
Sectors = Sequence[Sequence[float]]


def bartlett(data: Data, manifold: Manifold) -> np.ndarray:
    """Delay and sum: the data play no part."""
    w = distortionless(np.eye(manifold.array.sensors), manifold.look_vector)
    return w + np.zeros(data.x.shape[:-1])


def capon(data: Data, manifold: Manifold) -> np.ndarray:
    """Eq. (5) with the sample covariance."""
    return distortionless(data.eigen, manifold.look_vector)


def capon_dl(data: Data, manifold: Manifold, *, epsilon: float = 0.1) -> np.ndarray:
    """Diagonal loading, eq. (26)."""
    return distortionless(cov.diagonal_loading(data.eigen, epsilon), manifold.look_vector)


def capon_threshold(data: Data, manifold: Manifold, *, mu: float = 0.01) -> np.ndarray:
    """Eigenvalue thresholding, eq. (24). The paper suggests no μ."""
    return distortionless(cov.threshold(data.eigen, mu), manifold.look_vector)


def _prior(manifold: Manifold, prior: ArrayLike | None, sectors: Sectors) -> np.ndarray:
    """R̄ of eq. (53): ``prior`` or I, plus â(θ)â(θ)ᴴ every 0.1° across each of ``sectors``."""
    size, span = manifold.array.sensors, manifold.array.span
    matrix = np.eye(size) if prior is None else checks.semidefinite("prior", prior, size)
    edges = checks.number("prior_sectors", sectors, -span, span)
    if not edges.size:
        return matrix
    if edges.shape[1:] != (2,) or (edges[:, 0] > edges[:, 1]).any():
        raise ValueError(f"prior_sectors must be pairs of angles [low, high], not {sectors}")
    a = manifold.steering(np.concatenate([np.arange(lo, hi + 1e-9, 0.1) for lo, hi in edges]))
    return matrix + a.mT @ a.conj()


def capon_regularized(
    data: Data,
    manifold: Manifold,
    *,
    epsilon: float = 0.25,
    prior: ArrayLike | None = None,
    prior_sectors: Sectors = (),
) -> np.ndarray:
    """Eq. (44)."""
    if prior is None and not len(np.atleast_1d(prior_sectors)):
        return capon_dl(data, manifold, epsilon=epsilon)
    r = cov.regularize(data.covariance, _prior(manifold, prior, prior_sectors), epsilon)
    return distortionless(cov.decompose(r), manifold.look_vector)


def capon_bayesian(
    data: Data,
    manifold: Manifold,
    *,
    beta: float = 0.2,
    prior: ArrayLike | None = None,
    prior_sectors: Sectors = (),
) -> np.ndarray:
    """Eq. (45)."""
    if prior is None and not len(np.atleast_1d(prior_sectors)):  # I shares R̂'s eigenvectors
        values = cov.blend(data.eigen.values[..., None], np.ones(1), beta)[..., 0]
        return distortionless(Eigen(values, data.eigen.vectors), manifold.look_vector)
    r = cov.blend(data.covariance, _prior(manifold, prior, prior_sectors), beta)
    return distortionless(cov.decompose(r), manifold.look_vector)


def _reconstruct(
    spectrum: Callable[[Dyads], np.ndarray], manifold: Manifold, step: float
) -> np.ndarray:
    for_spectrum, for_sum = manifold.grid(step)
    return spectra.reconstruct(spectrum(for_spectrum), for_sum, step)


def _capon_ipn(data: Data, manifold: Manifold, step: float) -> np.ndarray:
    key = manifold, checks.scalar("step", step)
    if key not in data.reconstructions:
        data.reconstructions[key] = _reconstruct(partial(spectra.capon, data.eigen), manifold, step)
    return data.reconstructions[key]


def _loaded_weights(ipn: np.ndarray, manifold: Manifold, epsilon: float) -> np.ndarray:
    """Step 3 of Algorithm 1."""
    loaded = cov.regularize(ipn, np.eye(manifold.array.sensors), epsilon)
    return distortionless(loaded, manifold.look_vector)


def _count(data: Data, sources: int | str) -> ArrayLike:
    if not isinstance(sources, str):
        return sources
    checks.choice("rule for sources", sources, ["mdl"])
    return mdl(data.eigen.values, data.count)


def ipn(data: Data, manifold: Manifold, *, step: float = STEP) -> np.ndarray:
    """MVDR on the IPN covariance reconstructed from the Capon spectrum."""
    return distortionless(_capon_ipn(data, manifold, step), manifold.look_vector)


def ipn_dl(
    data: Data, manifold: Manifold, *, epsilon: float = 0.01, step: float = STEP
) -> np.ndarray:
    """``ipn`` with loading. Where R̂ is singular and has no Capon spectrum, ε loads R̂ as well."""
    singular = data.eigen.values[..., -1] == 0
    if singular.any():
        load: Any = singular * checks.number("epsilon", epsilon, 0)
        return ipn_udl(data, manifold, sources=0, delta2=load, epsilon=epsilon, step=step)
    return _loaded_weights(_capon_ipn(data, manifold, step), manifold, epsilon)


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
    spectrum = partial(_udl_spectrum, data, sources=sources, delta1=delta1, delta2=delta2)
    return _loaded_weights(_reconstruct(spectrum, manifold, step), manifold, epsilon)


def ipn_maxent(
    data: Data, manifold: Manifold, *, floor: float = 1e-5, step: float = STEP
) -> np.ndarray:
    """``ipn`` from the maximum-entropy spectrum, with the floor of the authors' program."""
    spectrum = partial(spectra.maxent, data.eigen, floor=floor)
    return distortionless(_reconstruct(spectrum, manifold, step), manifold.look_vector)


def ipn_corrected(data: Data, manifold: Manifold, *, step: float = STEP) -> np.ndarray:
    """Gu and Leshem (2012) in full: ``ipn`` with their corrected steering vector."""
    r = _capon_ipn(data, manifold, step)
    return distortionless(r, corrected_steering(data.eigen, r, manifold.look_vector))


def worst_case(
    data: Data, manifold: Manifold, *, epsilon1: float = 0, epsilon2: float | None = None
) -> np.ndarray:
    """Eqs (7)–(9), rescaled to wᴴâ = 1. The radius ε₂ defaults to a third of ‖â‖."""
    a = manifold.look_vector
    radius = np.linalg.norm(a, axis=-1) / 3 if epsilon2 is None else epsilon2
    w = worst_case_weights(data.eigen, a, epsilon1, radius)
    return w / np.vecdot(a, w)[..., None]


def eigenspace(data: Data, manifold: Manifold, *, sources: int | str = "mdl") -> np.ndarray:
    """Capon within the span of the leading eigenvectors, at least one (Chang and Yeh 1992)."""
    values, vectors = data.eigen
    kept = cov.leading(data.eigen, _count(data, sources)) | cov.leading(data.eigen, 1)
    values = np.where(kept & (values > 0), values, np.inf)
    return distortionless(Eigen(values, vectors), manifold.look_vector)


def shrinkage(data: Data, manifold: Manifold) -> np.ndarray:
    """Capon with the automatic loading of Stoica et al. (2008)."""
    return distortionless(cov.shrink(data.eigen, data.x, data.count), manifold.look_vector)


BEAMFORMERS: dict[str, Callable[..., np.ndarray]] = {
    "auto": auto,
    "bartlett": bartlett,
    "capon": capon,
    "capon-dl": capon_dl,
    "capon-threshold": capon_threshold,
    "capon-regularized": capon_regularized,
    "capon-bayesian": capon_bayesian,
    "ipn": ipn,
    "ipn-dl": ipn_dl,
    "ipn-udl": ipn_udl,
    "ipn-maxent": ipn_maxent,
    "ipn-corrected": ipn_corrected,
    "worst-case": worst_case,
    "eigenspace": eigenspace,
    "shrinkage": shrinkage,
}


def _dl_spectrum(data: Data, a: Dyads, *, epsilon: float = 0.01) -> np.ndarray:
    return spectra.capon(cov.diagonal_loading(data.eigen, epsilon), a)


def _udl_spectrum(
    data: Data, a: Dyads, *, sources: int | str = 3, delta1: float = 10, delta2: float = 0
) -> np.ndarray:
    r = cov.unbalanced_loading(data.eigen, _count(data, sources), delta1, delta2)
    return spectra.capon(r, a)


def _music_spectrum(data: Data, a: Dyads, *, sources: int | str = 3) -> np.ndarray:
    return spectra.music(data.eigen, a, _count(data, sources))


SPECTRA: dict[str, Callable[..., np.ndarray]] = {
    "bartlett": lambda data, a: spectra.bartlett(data.covariance, a),
    "capon": lambda data, a: spectra.capon(data.eigen, a),
    "capon-dl": _dl_spectrum,
    "capon-udl": _udl_spectrum,
    "maxent": lambda data, a: spectra.maxent(data.eigen, a),
    "music": _music_spectrum,
}


def resolve(
    table: Mapping[str, Callable[..., np.ndarray]], method: str, options: Mapping[str, Any]
) -> partial[np.ndarray]:
    """The function of ``method`` with every option filled in; a wrong name lists the right ones."""
    function = table[checks.choice("method", method, table)]
    defaults = {name: p.default for name, p in list(signature(function).parameters.items())[2:]}
    for name in options:
        checks.choice(f"{method} option", name, defaults)
    return partial(function, **{**defaults, **options})
