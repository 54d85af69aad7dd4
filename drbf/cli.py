"""The command line: ``drbf beamform``, ``drbf run`` and ``drbf reproduce``."""

import argparse
import sys
import warnings
from collections.abc import Sequence
from itertools import count
from pathlib import Path
from typing import NoReturn

from drbf import captures, project, settings
from drbf.beams import beamform, find_sources
from drbf.files import refuse_existing
from drbf.geometry import ula
from drbf.methods import BEAMFORMERS, resolve
from drbf.recordings import load, load_positions


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message}\n")


def _beamform(args: argparse.Namespace) -> None:
    options = settings.assignments(args.set)
    resolve(BEAMFORMERS, args.method, options)
    if not args.force:
        refuse_existing(args.out, captures.OUTPUTS, "pass --force to overwrite it")
    positions = load_positions(args.positions) if args.positions else None
    sensors = args.sensors if positions is None else len(positions)
    if args.sensors not in (None, sensors):
        raise ValueError(f"{args.positions} has {sensors} positions, not {args.sensors}")
    if args.speed is not None and positions is None and args.spacing is None:
        raise ValueError("--speed needs --spacing or --positions, in metres")
    reading = ("variable", "sensor_axis", "iq", "frequency", "frame_length")
    x = load(args.file, sensors, **{name: getattr(args, name) for name in reading})
    if not x.imag.any():
        warnings.warn(
            "the samples are real, so each source shows with its mirror image", stacklevel=1
        )
    if positions is None:
        positions = ula(len(x), 0.5 if args.spacing is None else args.spacing).positions
    array = captures.geometry(positions, args.frequency, args.speed, args.flip)
    beam = beamform(x, array, args.look, args.method, sector=args.sector, **options)
    found = find_sources(x, array, args.look)
    captures.write(args.out, args.file.name, x, array, args.look, args.method, beam, found)
    print(f"{len(x)} sensors across {array.aperture:.3g} wavelengths, {x.shape[1]} snapshots")
    print(captures.listing(found))
    origin = " (this project's, not the paper's)" * (args.method == "auto")
    print(f"{args.method}{origin} wrote {', '.join(captures.OUTPUTS)} to {args.out}")


def _run(args: argparse.Namespace) -> None:
    from drbf import runner

    notebook = runner.find(args.notebook)
    if args.in_place:
        if args.set:
            raise ValueError("--in-place takes its settings from params.yaml, not from --set")
        return runner.run(notebook, [], None)
    numbered = (notebook.parents[1] / "runs" / f"{notebook.stem}-{n}" for n in count(1))
    out = args.out or next(path for path in numbered if not path.exists())
    if out.is_dir() and any(out.iterdir()):
        raise ValueError(f"{out} is not empty; choose a new folder")
    runner.run(notebook, args.set, out)
    print(f"wrote {notebook.name} and its results to {out}")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="drbf", description="Distributionally robust adaptive beamforming.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    beam = commands.add_parser("beamform", help="find the sources in a recording, and form a beam")
    beam.set_defaults(command=_beamform)
    add = beam.add_argument
    add("file", type=Path, help=".npy, .npz, .mat, .wav, SigMF or a text table")
    add("--look", type=float, required=True, help="the signal's direction, degrees from broadside")
    add("--out", type=Path, required=True, help=f"the folder for {', '.join(captures.OUTPUTS)}")
    add("--force", action="store_true", help="overwrite those files")
    add("--method", default="auto", help=f"{', '.join(BEAMFORMERS)}; auto is not the paper's")
    add("--set", action="append", default=[], metavar="NAME=VALUE", help="an option of the method")
    add("--sector", type=float, default=10, help="degrees around --look for the signal (10)")
    group = beam.add_argument_group("geometry")
    add, either = group.add_argument, group.add_mutually_exclusive_group().add_argument
    add("--sensors", type=int, help="how many; WAV, SigMF and --positions give it")
    either("--spacing", type=float, help="of a uniform line, in wavelengths (0.5)")
    either("--positions", type=Path, help="a file of positions, on a line or in a plane")
    add("--speed", type=float, help="of the wave, in m/s; lengths are then in metres")
    add("--frequency", type=float, help="in Hz, for --speed and for a WAV file")
    add("--flip", action="store_true", help="the data have phase exp(+j 2 pi p sin(angle))")
    add = beam.add_argument_group("reading").add_argument
    add("--variable", help="the array to take from a .npz or .mat file")
    add("--sensor-axis", type=int, choices=[0, 1], help="0 if rows are sensors, 1 if columns are")
    add("--iq", choices=["pairs", "blocks", "none"], help="how real numbers make up samples")
    add("--frame-length", type=int, help="samples of a WAV file in each snapshot")

    run = commands.add_parser("run", help="run one notebook, with other settings if you like")
    run.set_defaults(command=_run)
    add, either = run.add_argument, run.add_mutually_exclusive_group().add_argument
    add("notebook", help="its path, number or name, such as 14 or fig4")
    add("--set", action="append", default=[], metavar="NAME=VALUE", help="a setting to change")
    either("--out", type=Path, help="a new folder for the results (runs/NOTEBOOK-N)")
    either("--in-place", action="store_true", help="renew the notebook and figures/, as DVC does")

    again = commands.add_parser("reproduce", help="lay the project out in a folder, and run it")
    again.set_defaults(command=lambda args: project.reproduce(args.folder, args.stages))
    again.add_argument("folder", type=Path)
    again.add_argument("stages", nargs="*", default=[], help="such as fig4; all by default")
    return parser


def _say(kind: str, message: object) -> None:
    print(f"drbf: {kind}: {' '.join(str(message).split())}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Each warning is one line on stderr, and so is an error."""
    args = _parser().parse_args(argv)
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            args.command(args)
    except (ValueError, OSError, MemoryError) as error:
        _say("error", str(error) or "out of memory")
        return 1
    except KeyboardInterrupt:
        _say("error", "interrupted")
        return 130
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        _say("warning", message)
    return 0
