"""The one tuner: it chooses each method's parameters at each point, on trials of its own.

It scores a coarse grid of candidates first. From the best of them it then climbs by a pattern
search: it moves to the best neighbour for as long as that raises the mean SINR, and it halves each
step until the neighbours differ too little for a finer step to matter.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from concurrent.futures import Executor
from contextlib import suppress
from functools import cache, partial
from itertools import product
from math import ceil
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from drbf import checks
from drbf.experiments.parameters import OneOf, Scale, parameters
from drbf.methods import BEAMFORMERS, resolve
from drbf.simulation.fast_arithmetic import NO_INTEGRAL
from drbf.simulation.scenes import Scene, Trials
from drbf.simulation.statistics import POINT, leaders
from drbf.simulation.sweep import (
    LEFT_OUT,
    Method,
    TimesNoise,
    built_in_weights,
    parse_methods,
    scaled,
    trial_sinr,
)

Options = dict[str, Any]
Space = Mapping[str, OneOf | Scale]
#: A candidate: for each option, its number in a ``OneOf`` or its logarithm on a ``Scale``.
Place = tuple[float, ...]
#: The chosen options, the number of candidates, and the errors that some of them raised.
Choice = tuple[Options, int, list[str]]

TIE_DB = 0.005  # candidates that differ by less are equally good
SECTOR_TIE_DB = 0.05  # the least gain for which a method takes another sector
FLAT_DB = 0.3  # a parabola that falls by less within one step has at most 0.04 dB left to give
HALVINGS = 4  # at most


def in_words(options: Mapping[str, Any]) -> str:
    """Options as a reader sees them.

    >>> in_words({"sources": 3, "delta2": TimesNoise(0.5), "radius": None})
    'sources = 3, delta2 = 0.5 × noise, radius = default'
    """

    def word(value: Any) -> str:
        if isinstance(value, TimesNoise):
            return f"{value.factor:g} × noise"
        if isinstance(value, Real) and not isinstance(value, bool):
            return f"{value:g}"
        return "default" if value is None else str(value)

    return ", ".join(f"{name} = {word(value)}" for name, value in options.items())


class Search:
    """The search for one method's options at one point.

    Parameters
    ----------
    score : callable
        Gives the mean SINR in dB of some options, or −∞ if the method cannot run with them.
    space : dict
        From each option's name to its list or its scale.
    candidates : int
        The least size of the first grid. The scales get more points if theirs are too few.

    Examples
    --------
    >>> Search(lambda options: -np.log(options["x"] / 1000) ** 2, {"x": Scale(0.01, 1, 3)}).run()
    {'x': 1000.0}
    """

    def __init__(
        self, score: Callable[[Options], float], space: Space, candidates: int = 1
    ) -> None:
        self.score, self.space = score, space
        scales = sum(isinstance(axis, Scale) for axis in space.values())
        self.least_points = ceil(
            checks.integer("candidates", candidates, 1) ** (1 / max(scales, 1))
        )
        self.scores: dict[Place, float] = {}

    def _options(self, place: Place) -> Options:
        options = {}
        for (name, axis), coordinate in zip(self.space.items(), place, strict=True):
            if isinstance(axis, OneOf):
                options[name] = axis.values[int(coordinate)]
            else:
                number = float(f"{10**coordinate:.3g}")
                options[name] = TimesNoise(number) if axis.times_noise else number
        return options

    def _at(self, coordinates: Iterable[float]) -> float:
        place = tuple(round(float(number), 9) for number in coordinates)
        if place not in self.scores:
            self.scores[place] = self.score(self._options(place))
        return self.scores[place]

    def _best(self, places: Iterable[Any]) -> Place:
        """The place with the highest score; of a tie, the first."""
        scores = {tuple(place): self._at(place) for place in places}
        return next(place for place in scores if scores[place] >= max(scores.values()) - TIE_DB)

    def _climb(self, here: Place, steps: np.ndarray) -> Place:
        """Move to the best neighbour, diagonal ones included, until none is higher."""
        moves = np.array([*product(*([0, -step, step] if step else [0] for step in steps))])
        while self._at(there := self._best(here + moves)) > self._at(here):
            here = there
        return here

    def _refine(self, here: Place, steps: np.ndarray) -> Place:
        """Climb with ever smaller steps, along the scales on which the score is not yet flat."""
        for _ in range(HALVINGS):
            lower = [min(self._at(here - move), self._at(here + move)) for move in np.diag(steps)]
            steps = np.where(np.less(lower, self._at(here) - FLAT_DB), steps / 2, 0)
            here = self._climb(here, steps)
        return here

    def run(self) -> Options:
        """The best options that the search finds."""
        parts, steps = [], np.zeros(len(self.space))
        for number, axis in enumerate(self.space.values()):
            if isinstance(axis, OneOf):
                parts.append([[value] for value in range(len(axis.values))[: axis.starts]])
            else:
                points = max(axis.points, self.least_points)
                grid = np.linspace(np.log10(axis.low), np.log10(axis.high), points)
                parts.append([grid.tolist()])
                steps[number] = (grid[1] - grid[0]) / 2
        starts = [self._best(product(*grids)) for grids in product(*parts)]
        here = self._refine(self._best(self._climb(start, steps) for start in starts), steps)
        pairs = zip(self.space.values(), here, strict=True)
        lists = [range(len(axis.values)) if isinstance(axis, OneOf) else [x] for axis, x in pairs]
        if (other := self._best([here, *product(*lists)])) != here:
            here = self._refine(self._climb(other, steps), steps)
        return self._options(here)


def _mean_sinr(name: str, given: Options, trials: Trials, noise: float, values: Options) -> float:
    """The score of a built-in method with the ``given`` options and some further ``values``."""
    with suppress(ValueError), np.errstate(all="ignore"):  # a value may be out of its range
        keywords = scaled(given | values, noise)
        w = built_in_weights(name, trials.data, trials.manifold, **keywords)
        return np.nan_to_num(trials.sinr_db(w).mean(), nan=-np.inf, neginf=-np.inf)
    return -np.inf


def _tune_built_in(
    name: str, given: Options, scene: Scene, trials: Trials, noise: float, candidates: int
) -> Choice:
    """Search the options of a built-in method. Its defaults compete too, and win a tie."""
    if any(isinstance(given.get(key), Scale) for key in LEFT_OUT):
        return _tune_sector_too(name, given, scene, trials, noise, candidates)
    declared = {} if given.get("rule") else parameters(name, scene, noise)
    options = declared | given
    space = {key: axis for key, axis in options.items() if isinstance(axis, OneOf | Scale)}
    if not space:
        return given, 1, []
    score = partial(_mean_sinr, name, given, trials, noise)
    search = Search(score, space, candidates)
    found, defaults = search.run(), resolve(BEAMFORMERS, name, {}).keywords
    published = {key: found[key] if key in given else defaults[key] for key in found}
    best = published if score(published) >= score(found) - TIE_DB else found
    return given | best, len(search.scores) + 1, []


def _tune_sector_too(
    name: str, given: Options, scene: Scene, trials: Trials, noise: float, candidates: int
) -> Choice:
    """Search the sector and the field of view apart from the other options, as they are costly.

    The options that are best for a poor sector can make the sector irrelevant, so its width is
    sought for the defaults too. Where a width gains much, the others are searched again for it.
    """
    widths = {key: given[key] for key in LEFT_OUT if isinstance(given.get(key), Scale)}
    given = {key: given[key] for key in given if key not in widths}
    tune = partial(_tune_built_in, scene=scene, trials=trials, noise=noise, candidates=candidates)
    score = partial(_mean_sinr, name, {}, trials, noise)
    best, count, _ = tune(name, given)
    for start in [best] if count == 1 else [best, given]:
        search = Search(partial(_mean_sinr, name, start, trials, noise), widths)
        found = start | (width := search.run())
        count += len(search.scores)
        if score(found) > score(start) + 2 * FLAT_DB:
            found = max(found, tune(name, given | width)[0], key=score)
        if score(found) > score(best) + SECTOR_TIE_DB:
            best = found
    return best, count, []


def _tune_function(label: str, function: Any, given: Options, run: Any) -> dict[Any, Choice]:
    """At each point, the best of all the combinations of a function's lists of options."""
    lists = [value.values if isinstance(value, OneOf) else [value] for value in given.values()]
    tried = [dict(zip(given, values, strict=True)) for values in product(*lists)]
    named = {f"{label} ({in_words(options)})": options for options in tried}
    sinr = run(methods={name: (function, options) for name, options in named.items()})
    chosen: dict[Any, Choice] = {}
    for point, name in leaders(sinr.fillna(-1e300)).items():
        errors = [error for _, *place, error in sinr.attrs["omitted"] if tuple(place) == point]
        chosen[point] = named[name], len(named), errors
    return chosen


def tuned_sinr(
    scene: Scene,
    snr_db: ArrayLike,
    snapshots: ArrayLike,
    trials: int,
    seed: int,
    *,
    methods: Iterable[Method] | Mapping[str, Method],
    tuning_trials: int,
    tuning_seed: int,
    candidates: int = 1,
    executor: Executor | None = None,
    quick: Collection[str] = (),
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """``trial_sinr``, with each method's parameters tuned at each point on other trials.

    Parameters
    ----------
    scene, snr_db, snapshots, trials, seed, executor
        As for ``sweep``.
    methods : list, or dict from labels
        As for ``sweep``. A built-in method is searched over those of its ``parameters`` that its
        options do not fix. An option may also be a ``OneOf``, or for a built-in method a ``Scale``.
    tuning_trials, tuning_seed : int
        Of the trials on which the parameters are chosen. The seed must differ from ``seed``.
    candidates : int
        The least size of the first grid of a built-in method's search.
    quick : collection of str
        Built-in methods that cost so little that they are tuned on eight times as many trials. A
        rare trial in which such a method cancels the signal is then seldom missed.

    Returns
    -------
    sinr : pandas.DataFrame
        As from ``trial_sinr`` with ``errors="omit"``.
    choices : pandas.DataFrame
        For each ``method``, ``snr_db`` and ``snapshots``: the ``options``, the ``chosen`` values in
        words, the number of ``candidates``, and the ``errors`` that a function's candidates raised.

    Examples
    --------
    >>> sinr, choices = tuned_sinr(
    ...     Scene(), [0, 20], 30, trials=20, seed=0,
    ...     methods=["capon", "capon-dl"], tuning_trials=10, tuning_seed=1,
    ... )
    >>> bool(sinr["capon-dl"].mean() > sinr["capon"].mean())
    True
    """
    if tuning_seed == seed:
        raise ValueError("tuning_seed must differ from seed, or the test trials are not held out")
    numbers = range(checks.integer("tuning_trials", tuning_trials, 1))
    parsed = parse_methods(methods)
    if scene.model == "authors" and any(o.get("step") == "exact" for _, o in parsed.values()):
        raise ValueError(NO_INTEGRAL)
    run = partial(trial_sinr, scene, executor=executor, errors="omit")
    tuning = partial(run, snr_db, snapshots, tuning_trials, tuning_seed)
    of_functions = {
        label: _tune_function(label, method, given, tuning)
        for label, (method, given) in parsed.items()
        if callable(method) and any(isinstance(value, OneOf) for value in given.values())
    }
    parts, rows = [], []
    for snr, count in product(pd.unique(np.ravel(snr_db)), pd.unique(np.ravel(snapshots))):
        draw = cache(partial(scene.draw, [snr], [count], seed=tuning_seed))
        tuned, noise = {}, float(scene.noise_power(snr))
        for label, (method, given) in parsed.items():
            if callable(method):
                choice: Choice = of_functions.get(label, {}).get((snr, count), (given, 1, []))
            else:
                batch = draw(range(len(numbers) * (8 if method in quick else 1)))
                choice = _tune_built_in(method, given, scene, batch, noise, candidates)
            tuned[label] = method, choice[0]
            words = in_words({key: value for key, value in choice[0].items() if key != "step"})
            rows.append((label, snr, count, words, *choice))
        parts.append(run(snr, count, trials, seed, methods=tuned))
    sinr = pd.concat(parts)
    sinr.attrs = {"omitted": [row for part in parts for row in part.attrs["omitted"]]}
    columns = ["method", *POINT, "chosen", "options", "candidates", "errors"]
    return sinr, pd.DataFrame(rows, columns=columns)
