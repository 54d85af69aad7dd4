"""``drbf beamform``: list the sources in a recording, and point a beam at one of them."""

import argparse
import warnings
from pathlib import Path

from drbf.beams import Recording
from drbf.methods import BEAMFORMERS, resolve
from drbf.notebook import settings
from drbf.notebook.atomic_writes import refuse_existing
from drbf.notebook.recording_report import OUTPUTS, listing, write
from drbf.paper.arrays import ula
from drbf.recordings import load, load_positions
from drbf.recordings.array_geometry import geometry


def arguments(beam: argparse.ArgumentParser) -> None:
    """Declare the command's flags."""
    add = beam.add_argument
    add("file", type=Path, help=".npy, .npz, .mat, .wav, SigMF or a text table")
    add("--look", type=float, required=True, help="the signal's direction, degrees from broadside")
    add("--out", type=Path, required=True, help=f"the folder for {', '.join(OUTPUTS)}")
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


def command(args: argparse.Namespace) -> None:
    """Read, compute, and only then write and print."""
    options = settings.assignments(args.set)
    resolve(BEAMFORMERS, args.method, options)
    if not args.force:
        refuse_existing(args.out, OUTPUTS, "pass --force to overwrite it")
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
    array = geometry(positions, args.frequency, args.speed, args.flip)
    recording = Recording(x, array)
    beam = recording.beamform(args.look, args.method, sector=args.sector, **options)
    found = recording.find_sources(args.look)
    write(args.out, args.file.name, recording, array, args.look, args.method, beam, found)
    print(f"{len(x)} sensors across {array.aperture:.3g} wavelengths, {x.shape[1]} snapshots")
    print(listing(found))
    if beam.report:
        print(beam.report)
    origin = " (this project's, not the paper's)" * (args.method == "auto")
    print(f"{args.method}{origin} wrote {', '.join(OUTPUTS)} to {args.out}")
