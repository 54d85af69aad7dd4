"""The explorer's controls and picture. Every number in it comes from the package's own methods."""

import re
from contextlib import suppress
from dataclasses import asdict, dataclass, fields
from html import escape
from io import BytesIO
from typing import Any, NamedTuple

import ipywidgets as widgets
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from drbf import checks
from drbf.methods import BEAMFORMERS, SPECTRA
from drbf.notebook import plots
from drbf.simulation.scenes import MODELS, Scene

TRIALS = 40
ANGLES = np.linspace(-90, 90, 901)
NEAR = np.linspace(-1, 1, 201)  # degrees from the first interferer
#: The methods whose diagonal loading is the control ε.
LOADED = ("capon-dl", "capon-regularized", "ipn-dl", "ipn-udl")
#: A number's label, its least and greatest value, and the step of its slider if it has one.
Control = tuple[str, float, float, float | None]
NUMBERS: dict[str, Control] = {
    "signal": ("Signal (°)", -90, 90, 0.1),
    "close": ("Close (°)", -90, 90, 0.1),
    "far": ("Far (°)", -90, 90, 0.1),
    "sector": ("Sector (°)", 1, 30, 0.5),
    "snr_db": ("SNR (dB)", -20, 40, 1.0),
    "snapshots": ("Snapshots", 11, 200, 1),
    "error_std": ("Its size", 0, 0.2, 0.005),
    "k_prime": ("K′", 0, 9, 1),
    "delta1": ("δ₁", 0, 1e12, None),
    "delta2": ("δ₂", 0, 1e12, None),
    "epsilon": ("ε", 0, 1e12, None),
}


@dataclass(frozen=True)
class Choice:
    """The state of the controls; by default, Fig. 4 at an SNR of 25 dB.

    ``signal``, ``close`` and ``far`` are the sources' directions, and ``sector`` is the whole width
    that a reconstruction leaves out around the signal, all in degrees. ``error_std`` is by default
    the size of the mismatch that ``model`` names, and ``epsilon`` goes to those in ``LOADED``.
    """

    method: str = "ipn-udl"
    signal: float = -30
    close: float = -22
    far: float = 30
    snr_db: float = 25
    snapshots: int = 30
    model: str = "authors"
    error_std: float | None = None
    k_prime: int = 3
    delta1: float = 10
    delta2: float = 0.01
    epsilon: float = 0.01
    sector: float = 10

    def scene(self) -> Scene:
        """The scenario that the controls describe."""
        error = 0 if self.model == "none" else self.error_std
        angles = self.signal, self.close, self.far
        return Scene(angles=angles, sector=self.sector, model=self.model, error_std=error)


PRESETS = {
    "Fig. 4's lead": Choice(),
    "The 0.2° that undo it": Choice(close=-21.8),
    "A close interferer, where δ₁ pays": Choice(close=-24, snr_db=0, delta1=1000),
}


class Result(NamedTuple):
    """The first trial's ``spectra`` and ``weights``, and the mean SINR of all, by method."""

    scene: Scene
    spectra: dict[str, np.ndarray]
    weights: dict[str, np.ndarray]
    mean_db: dict[str, float]


def evaluate(choice: Choice, seed: int = 0) -> Result:
    """Run the chosen method, and plain IPN beside it. K′, δ₁ and δ₂ are those of Algorithm 1."""
    scene = choice.scene()
    batch = scene.draw([choice.snr_db], [choice.snapshots], range(TRIALS), seed)
    first = scene.draw([choice.snr_db], [choice.snapshots], [0], seed)
    gamma = {"sources": choice.k_prime, "delta1": choice.delta1, "delta2": choice.delta2}
    options = dict(gamma) if choice.method == "ipn-udl" else {}
    if choice.method in LOADED:
        options["epsilon"] = choice.epsilon
    weights = {"optimal": batch.optimal()}
    for method, own in {"ipn": {}, choice.method: options}.items():
        weights[method] = BEAMFORMERS[method](batch.data, batch.manifold, **own)
    a = first.manifold.steering(ANGLES)
    spectra = {"capon": SPECTRA["capon"](first.data, a)}
    spectra["capon-udl"] = SPECTRA["capon-udl"](first.data, a, **gamma)
    return Result(
        scene,
        {name: power[0, 0] for name, power in spectra.items()},
        {name: w[0, 0] for name, w in weights.items()},
        {name: float(batch.sinr_db(w).mean()) for name, w in weights.items()},
    )


def _frame(figure: Figure) -> None:
    """The axes, which no control changes."""
    margins = {"left": 0.07, "right": 0.98, "bottom": 0.3, "wspace": 0.32}
    left, middle, right = figure.subplots(1, 3, width_ratios=[3, 3, 2], gridspec_kw=margins)
    left.set(title="Spectrum", ylabel="Power relative to the peak (dB)", ylim=(-60, 3))
    middle.set(title="Beam pattern", ylabel="Array response (dB)", ylim=(-70, 25))
    right.set(
        title="Close-up", xlabel="From the close interferer (°)", xlim=(-1, 1), ylim=(-70, 25)
    )
    for ax in left, middle:
        ax.set(xlabel="Angle (°)", xlim=(-90, 90), xticks=range(-90, 91, 30))


def _fill(figure: Figure, result: Result) -> list[Any]:
    """Add the curves and legends, and return them in the order of drawing."""
    (left, middle, right), scene = figure.axes, result.scene
    for name, power in result.spectra.items():
        left.plot(ANGLES, plots.decibels(power / power.max()), **plots.style(name, marked=False))
    for ax, angles, shift in (middle, ANGLES, 0), (right, NEAR, scene.angles[1]):
        a = scene.array.steering(angles + shift)
        for name, w in result.weights.items():
            look = plots.style(name, marked=False)
            look["label"] += f": SINR {result.mean_db[name]:z.1f} dB"
            ax.plot(angles, plots.decibels(abs(a @ w.conj()) ** 2), **look)
    below: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.2)}
    legends = [middle.legend(**below)]
    edges = scene.angles[0] - scene.sector / 2, scene.angles[0] + scene.sector / 2
    sector = left.axvspan(*edges, color="0.88", zorder=-1, label="Sector")
    for ax in left, middle:
        plots.mark_sources(ax, scene.angles)
    handles, labels = left.get_legend_handles_labels()
    once = dict(zip(labels, handles, strict=True))  # the two interferers share an entry
    legends.append(left.legend(once.values(), once, ncols=2, columnspacing=1, **below))
    right.axvline(0, color="0.6", linewidth=0.8, zorder=0)
    parts = [sector, *left.lines, *middle.lines, *right.lines, *legends]
    return sorted(parts, key=lambda part: part.get_zorder())


def draw(result: Result, title: str) -> Figure:
    """The explorer's picture as an ordinary figure."""
    import matplotlib.pyplot as plt

    figure = plt.figure(figsize=(8.4, 3.8), layout="none")
    figure.suptitle(title, fontsize=10, fontweight="bold", parse_math=False)
    _frame(figure)
    _fill(figure, result)
    return figure


class Screen:
    """The picture as PNG bytes. The axes are drawn once, which is most of the time saved."""

    def __init__(self) -> None:
        self.figure = Figure(figsize=(8.4, 3.8), dpi=100)
        self.figure.set_layout_engine("none")
        self.canvas = FigureCanvasAgg(self.figure)
        _frame(self.figure)
        self.canvas.draw()
        self.empty = self.canvas.copy_from_bbox(self.figure.bbox)

    def png(self, result: Result) -> bytes:
        """The axes with the curves of ``result``."""
        self.canvas.restore_region(self.empty)
        for part in _fill(self.figure, result):
            self.figure.draw_artist(part)
            part.remove()
        picture = Image.fromarray(np.asarray(self.canvas.buffer_rgba()))
        picture.save(buffer := BytesIO(), "png", compress_level=1)
        return buffer.getvalue()


def typed(text: str, control: Control) -> float:
    """The number in a control's box, with either minus sign and with a decimal point or comma.

    >>> typed("−21,8", NUMBERS["close"])
    -21.8
    """
    label, low, high, step = control
    try:
        number = float(text.replace("−", "-").replace(",", ".").strip("° "))
    except ValueError:
        raise ValueError(f"{label} must be a number, not {text!r}") from None
    if re.fullmatch(r"[1-9]\d*,\d{3}", text.strip()):
        raise ValueError(f"write {label} without a comma, since {text} has two readings")
    return (checks.integer if isinstance(step, int) else checks.scalar)(label, number, low, high)


def _with_slider(box: widgets.Text, control: Control) -> widgets.HBox:
    """A box and a slider that follow each other. The box holds the value, which may lie between
    two of the slider's steps. A slider's own readout rounds, and cannot read its own minus sign."""
    label, low, high, step = control
    slider = widgets.FloatSlider(description=label, min=low, max=high, step=step, readout=False)
    slider.layout.width, box.layout.width, box.description = "230px", "64px", ""

    def follow_the_box(_: Any) -> None:
        with suppress(ValueError):
            slider.value = typed(box.value, control)

    def follow_the_slider(change: Any) -> None:
        with suppress(ValueError):
            if abs(change.new - typed(box.value, control)) < 0.501 * slider.step:
                return
        box.value = f"{round(change.new, 6):g}"

    box.observe(follow_the_box, "value")
    slider.observe(follow_the_slider, "value")
    return widgets.HBox([slider, box])


def _remarks(choice: Choice) -> str:
    """What a reader of the picture should know, where a control does less than its name says."""
    remarks = []
    if choice.model != "none" and not np.isclose(choice.error_std or 0, MODELS[choice.model]):
        remarks.append(
            f"The mismatch is drawn as in the menu, but has the size {choice.error_std:g}."
        )
    if choice.method != "ipn-udl":
        remarks.append("With this method, K′, δ₁ and δ₂ change only the Capon-UDL spectrum.")
    if min(abs(choice.close - choice.signal), abs(choice.far - choice.signal)) < choice.sector / 2:
        remarks.append("An interferer lies inside the sector, which a reconstruction leaves out.")
    return " ".join(remarks)


def controls(seed: int = 0) -> widgets.VBox:
    """Buttons for the presets, a control for each setting, and the picture that follows them."""
    screen, picture, note = Screen(), widgets.Image(), widgets.HTML()
    picture.layout.max_width, busy = "840px", False
    inputs, shown = {}, {}
    for name, label, keys in ("model", "Mismatch", MODELS), ("method", "Method", BEAMFORMERS):
        options = [(plots.name(key), key) for key in keys]
        inputs[name] = shown[name] = widgets.Dropdown(description=label, options=options)
    for name, control in NUMBERS.items():
        inputs[name] = box = widgets.Text(description=control[0], continuous_update=False)
        shown[name] = _with_slider(box, control) if control[3] else box

    def redraw(_: Any = None) -> None:
        if busy:
            return
        inputs["epsilon"].disabled = inputs["method"].value not in LOADED
        for part in shown["error_std"].children:
            part.disabled = inputs["model"].value == "none"
        try:
            numbers: Any = {name: typed(inputs[name].value, NUMBERS[name]) for name in NUMBERS}
            choice = Choice(inputs["method"].value, model=inputs["model"].value, **numbers)
            picture.value, note.value = screen.png(evaluate(choice, seed)), _remarks(choice)
        except ValueError as error:  # such as a misprint, or a singular covariance
            note.value = escape(f"The picture is of the last settings that worked: {error}")

    def set_at_once(values: dict[str, Any]) -> None:
        nonlocal busy
        busy = True
        for name, value in values.items():
            inputs[name].value = f"{value:g}" if name in NUMBERS else value
        busy = False
        redraw()

    def load(button: widgets.Button) -> None:
        preset = PRESETS[button.description]
        set_at_once(asdict(preset) | {"error_std": MODELS[preset.model]})

    def follow_the_menu(change: Any) -> None:
        if not busy:
            set_at_once({"error_std": MODELS[change.new]})

    buttons = [widgets.Button(description=name, layout={"width": "auto"}) for name in PRESETS]
    for button in buttons:
        button.on_click(load)
    for name, widget in inputs.items():
        widget.observe(follow_the_menu if name == "model" else redraw, "value")
    load(buttons[0])
    in_order = [shown[field.name] for field in fields(Choice)]
    rows = [widgets.HBox(row, layout={"flex_flow": "wrap"}) for row in (buttons, in_order)]
    return widgets.VBox([*rows, picture, note])
