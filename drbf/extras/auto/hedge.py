"""Step 7: of a few weights, those that lose least if the model took the wrong waves for the signal.

The steps before commit to one *reading* of the data: these waves are the signal, and those are not.
Here each of the k independent sources gives one more reading, "this source is the signal", which
needs no plane wave to be exact. In a last one none of them is, and the signal lies under the noise.
Each reading has a probability, and says what SINR any weights get. Weights are scored by their gain
over delay and sum, and a shortfall costs more than a gain pays.

Y is the sources' part of the whitened covariance, WR̂Wᴴ ≈ YYᴴ + I, as ``subspace.py`` defines it. In
shapes, B is the size of the batch.
"""

from typing import NamedTuple

import numpy as np

from drbf.extras.auto.algebra import TINY, adjoint, energy, pseudo_inverse
from drbf.extras.auto.directions import search_grid
from drbf.extras.auto.subspace import Subspace
from drbf.methods.geometry import search_step
from drbf.paper.signal_model import apply

LOSS_CURVATURE = 0.04  # a shortfall of d dB under delay and sum costs d + LOSS_CURVATURE × d²
#: The variance of the steering error at which the model's reading has the odds 1.
EVEN_ODDS_VARIANCE = 0.1
WEAK_SIGNAL_ODDS = 3  # the odds that the signal is under the noise, where each source's begin at 1
#: This is added to each misfit, because a room can make a wrong direction fit well by luck.
MISFIT_FLOOR = 0.2
#: The prior odds that the errors are so smooth that they move a source's direction.
SMOOTH_ERROR_ODDS = 0.3
ECHO_POWER = 3e-3  # of the strongest source's power: a fainter one may well be its echo
HEADROOM = 1.5  # the most that the output can exceed the sources' power at a sensor
POINTING_STD = 1 / 8  # of the sector: the deviation of the signal's direction from the look
INDEPENDENT_SHARE, SMOOTH_SHARE = 0.8, 0.5  # the shares of the N dimensions that such errors have
MAX_DIMENSIONS = 30  # the most dimensions that count
#: The dimensions that must be left beside the waves for the model's fit to count in full.
TEST_DIMENSIONS = 6
MODEL, DELAY_AND_SUM, SOFTENED = range(3)  # the choices, in their order along the last axis


class Model(NamedTuple):
    """The model's reading of a batch ``(B,)``.

    It splits Y into the ``signal`` and the ``interference``, both ``(B, N, k)``, and sees the
    steering ``error``. It has whitened ``weights`` ``(B, N)``, and may have ``found`` the signal.
    """

    signal: np.ndarray
    interference: np.ndarray
    error: np.ndarray
    weights: np.ndarray
    found: np.ndarray


def _rotation(space: Subspace, angles: np.ndarray) -> np.ndarray:
    """``(B, k, k)``: the unitary C for which the columns of YC are the sources, strongest first.

    The waves' amplitudes Â⁺Y are made orthogonal, so a weak source loses what a strong one leaks.
    """
    rows = pseudo_inverse(space.at(angles)) @ space.y
    order = np.argsort(-energy(rows, -1))
    return np.linalg.qr(adjoint(np.take_along_axis(rows, order[..., None], axis=1)))[0]


def _odds(space: Subspace, sources: np.ndarray) -> np.ndarray:
    """``(B, k)``: the odds that each of ``sources`` comes from the sector, and not from anywhere.

    If a vector errs by an unknown amount in ν dimensions, a direction's likelihood is misfit^−ν.
    Independent errors have about as many dimensions as there are sensors, and smooth ones fewer.
    """
    manifold, grid = space.manifold, search_grid(space)
    a = manifold.steering(grid).mT
    fit = abs(adjoint(sources) @ a) ** 2 / (energy(sources)[..., None] * energy(a)[..., None, :])
    away, step = abs(manifold.offset(grid)), np.degrees(search_step(manifold.array))
    near_look = np.exp(-((away / max(POINTING_STD * manifold.sector, step / 2)) ** 2) / 2)
    in_sector = away <= max(manifold.sector / 2, step)
    closeness = MISFIT_FLOOR / (MISFIT_FLOOR + 1 - fit)

    def odds(share: float, prior: np.ndarray) -> np.ndarray:
        likelihood = closeness ** min(share * a.shape[-2], MAX_DIMENSIONS) + TINY
        return likelihood @ prior / prior.sum() / likelihood.mean(axis=-1)

    return odds(INDEPENDENT_SHARE, near_look) + SMOOTH_ERROR_ODDS * odds(SMOOTH_SHARE, in_sector)


def _model_odds(model: Model, waves: int) -> np.ndarray:
    """``(B,)``: they grow as the error shrinks, but only if dimensions are left to test the fit."""
    spare = model.weights.shape[-1] - waves - 1
    return (EVEN_ODDS_VARIANCE / (model.error + 1e-6)) ** np.clip(spare / TEST_DIMENSIONS, 0, 1)


def _gains_db(
    space: Subspace, model: Model, choices: np.ndarray, passed: np.ndarray, wanted: np.ndarray
) -> np.ndarray:
    """``(B, k + 2, 3)``: the gain over delay and sum of each choice in each reading.

    ``passed`` and ``wanted`` ``(B, k, 3)`` are the output powers of each source, and of each
    reading's signal. The last two readings are the model's, and the signal under the noise.
    """
    noise = energy(choices)
    unwanted = (passed.sum(axis=1, keepdims=True) - wanted).clip(0) + noise[:, None]
    # Nulls that are taken from the sample cancel 1/L of the signal each.
    cancelled = (passed.shape[1] - 1) / space.snapshots[:, None]
    unwanted[..., SOFTENED] += wanted[..., SOFTENED] * cancelled
    by_model = energy(adjoint(model.signal) @ choices) + TINY
    by_model /= energy(adjoint(model.interference) @ choices) + noise
    unseen = energy(adjoint(space.at(np.array([space.manifold.look]))) @ choices) + TINY
    unseen /= passed.sum(axis=1) + noise
    sinr = np.concatenate([wanted / unwanted, by_model[:, None], unseen[:, None]], axis=1)
    return 10 * np.log10(sinr / sinr[..., [DELAY_AND_SUM]])


def _expected_loss(
    gains: np.ndarray, model_is_right: np.ndarray, chances: np.ndarray
) -> np.ndarray:
    """``(B, 3)``: each choice's loss, as a mean over the readings by their odds, ``chances``.

    A reading in which the ``model_is_right`` counts the model's weights as the best choice, since
    the sample flatters the softened one.
    """
    shortfalls = (-gains).clip(0)
    gains = gains.copy()
    gains[..., MODEL] = np.where(model_is_right, gains.max(axis=-1), gains[..., MODEL])
    return apply((LOSS_CURVATURE * shortfalls**2 - gains).mT, chances) / chances.sum(-1)[:, None]


def _power_scales(
    powers: np.ndarray, passed: np.ndarray, agreed: np.ndarray, chances: np.ndarray
) -> np.ndarray:
    """``(B, 3)``: the factors that give each choice's loudest source its power at one sensor.

    The model's weights already have a gain of 1 if the model is right. So in decibels they get only
    the share of that factor by which the readings that have ``agreed`` outweigh the last two.
    """
    loudest = passed.argmax(axis=1, keepdims=True)
    scales = np.take_along_axis(powers[..., None] / passed, loudest, axis=1)[:, 0]
    factor = (np.vecdot(agreed, powers) + TINY) / (np.vecdot(agreed, passed[..., MODEL]) + TINY)
    support = np.vecdot(agreed, chances[:, :-2])
    scales[:, MODEL] = factor ** (support / (support + chances[:, -2:].sum(axis=-1)))
    return scales


def least_loss(space: Subspace, angles: np.ndarray, model: Model) -> tuple[np.ndarray, np.ndarray]:
    """The whitened weights of least expected loss, on the signal's own scale.

    There are three choices: the model's weights; delay and sum; and delay and sum with each source
    turned down by the odds that it is not the signal.

    Parameters
    ----------
    space : Subspace
        The sources' part of the covariance.
    angles : (B, m) array
        The waves' directions, in degrees.
    model : Model
        Its reading and its weights.

    Returns
    -------
    weights : (B, N) array
    undecided : (B,) bool array
        Where the model's weights were too great a risk.
    """
    items, k = np.arange(len(space.y)), space.y.shape[2]
    rotation, unwhiten = _rotation(space, angles), np.linalg.inv(space.whitener.real)
    sources, look = space.y @ rotation, space.manifold.look_vector
    at_sensors = unwhiten @ sources
    odds, powers = _odds(space, at_sensors), energy(at_sensors) / energy(look, -1)[..., None]
    odds *= powers / (powers + ECHO_POWER * powers.max(axis=-1, keepdims=True))

    delay_and_sum = apply(unwhiten.mT, look)
    # The softened weights are Y(YᴴY + I)⁻¹Cg, which pass each source with about its gain in g.
    responses = apply(adjoint(sources), delay_and_sum) * np.sqrt(odds)
    softened = apply(space.y / (energy(space.y) + 1)[:, None] @ rotation, responses)
    choices = np.stack([model.weights, delay_and_sum, softened + TINY], axis=-1)
    passed = abs(adjoint(sources) @ choices) ** 2 + TINY

    # The sources that the model takes for the signal count as one, as a scattered signal's do.
    agreed = energy(model.signal @ rotation) > energy(model.interference @ rotation)
    agreed[items, passed[..., MODEL].argmax(axis=-1)] |= model.found
    together = (agreed[..., None] & agreed[:, None]) | np.eye(k, dtype=bool)
    gains = _gains_db(space, model, choices, passed, together @ passed)
    unseen = WEAK_SIGNAL_ODDS / (1 + ECHO_POWER * energy(sources).max(axis=-1))
    chances = np.c_[odds, _model_odds(model, angles.shape[1]), unseen]
    model_is_right = np.c_[agreed, np.ones(len(items), bool), ~model.found]
    loss = _expected_loss(gains, model_is_right, chances)

    scales = _power_scales(powers, passed, agreed, chances)
    # A sound model needs no change of scale.
    loss[:, MODEL] += LOSS_CURVATURE * (10 * np.log10(scales[:, MODEL])) ** 2
    limit = HEADROOM * powers.sum(axis=-1, keepdims=True) / passed.sum(axis=1)
    scales[:, DELAY_AND_SUM] = np.minimum(scales[:, DELAY_AND_SUM], limit[:, DELAY_AND_SUM])
    loss[scales > limit] = np.inf  # such weights pass mostly what is not the signal

    choice = (loss + 1e-6 * np.arange(3)).argmin(axis=-1)  # a tie goes to the earlier choice
    return choices[items, :, choice] * np.sqrt(scales[items, choice])[:, None], choice != MODEL
