"""``drbf beamform``: list the sources in a recording, and point a beam at one of them."""

import argparse
import warnings
from pathlib import Path

from drbf.extras.beams import Recording
from drbf.extras.recording_inputs import load_data, load_noise, load_response
from drbf.extras.recording_report import OUTPUTS, listing, write
from drbf.extras.recordings.array_geometry import geometry
from drbf.extras.recordings.loading import title_of
from drbf.extras.recordings.options import IQ_LAYOUTS
from drbf.methods import BEAMFORMERS, resolve
from drbf.methods.geometry import CONVENTIONS
from drbf.notebook import settings
from drbf.notebook.atomic_writes import refuse_existing

#: The flags that say how to read a file, and so hold for the recording and its noise alike.
_READING = "sensors variable sensor_axis iq frequency frame_length channels rate"


def arguments(beam: argparse.ArgumentParser) -> None:
    """Declare the command's flags."""
    add = beam.add_argument
    add("file", nargs="+", help="NumPy, MATLAB, HDF5, SigMF, sound or text; or one for each sensor")
    add("--look", type=float, required=True, help="the signal's direction in degrees; see --angles")
    add("--out", type=Path, required=True, help=f"the folder for {', '.join(OUTPUTS)}")
    add("--force", action="store_true", help="overwrite those files")
    add("--method", default="auto", help=f"{', '.join(BEAMFORMERS)}; auto is not the paper's")
    add("--set", action="append", default=[], metavar="NAME=VALUE", help="an option of the method")
    add("--sector", type=float, default=10, help="degrees around --look for the signal (10)")
    group = beam.add_argument_group("geometry")
    add = group.add_argument
    either = group.add_mutually_exclusive_group().add_argument
    add("--sensors", type=int, help="how many; sound, SigMF and --positions give it")
    either("--spacing", type=float, help="of a uniform line, in wavelengths (0.5)")
    either("--positions", type=Path, help="a file of positions: x, or x,y, or x,y,z")
    add("--speed", type=float, help="of the wave, in m/s; lengths are then in metres")
    add("--frequency", type=float, help="in Hz, for --speed and for a waveform")
    add("--flip", action="store_true", help="the data have phase exp(+j 2 pi p sin(angle))")
    add(
        "--angles",
        choices=CONVENTIONS,
        default="broadside",
        help="the paper's (default); azimuth from +x towards +y; compass from +y towards +x",
    )
    add("--elevation", type=float, default=0, help="of the sources above the x-y plane, in degrees")
    add("--response", type=Path, metavar="FILE", help="measured steering vectors, with angles")
    add = beam.add_argument_group("the interference and noise alone").add_argument
    add("--noise", nargs="+", metavar="FILE", help="a recording without the signal")
    add("--noise-start", type=float, help="of such a part of that file or of the recording, in s")
    add("--noise-stop", type=float, help="of that part, in seconds")
    add(
        "--noise-covariance", type=float, metavar="L", help="--noise is a covariance of L snapshots"
    )
    add = beam.add_argument_group("reading").add_argument
    add("--covariance", type=float, metavar="L", help="the file is a covariance of L snapshots")
    add("--channels", help="which to take, in this order and from 0, as in 1-4 or 3,0-2")
    add("--start", type=float, help="of the part to take, in seconds")
    add("--stop", type=float, help="of that part, in seconds")
    add("--rate", type=float, help="samples a second of a real waveform that is no sound file")
    add("--variable", help="the array to take from a .npz, .mat or HDF5 file, as in run.rx")
    add("--sensor-axis", type=int, choices=[0, 1], help="0 if rows are sensors, 1 if columns are")
    add("--iq", choices=IQ_LAYOUTS, help="how real numbers make up samples")
    add("--frame-length", type=int, help="samples of a waveform in each snapshot")


def _read(args: argparse.Namespace) -> Recording:
    """The data, their array and their noise, from the files that the flags name."""
    if args.speed is not None and args.positions is None and args.spacing is None:
        raise ValueError("--speed needs --spacing or --positions, in metres")
    reading = {name: getattr(args, name) for name in _READING.split()}
    reading["layout"] = args.positions or (0.5 if args.spacing is None else args.spacing)
    reading["metres"] = args.speed is not None
    x, places = load_data(args.file, args.covariance, start=args.start, stop=args.stop, **reading)
    reading |= {"start": args.noise_start, "stop": args.noise_stop}
    noise = load_noise(args.noise, args.file, (args.noise_covariance, args.covariance), **reading)
    pointing = {"angles": args.angles, "elevation": args.elevation}
    response = args.response and load_response(args.response, args.channels)
    array = geometry(places, args.frequency, args.speed, args.flip, response=response, **pointing)
    if args.frequency is not None:  # the readers have then said so, and have named the rate
        warnings.filterwarnings("ignore", "(in the noise: )?the samples are real")
    return Recording(x, array, noise)


def command(args: argparse.Namespace) -> None:
    """Read, compute, and only then write and print."""
    options = settings.assignments(args.set)
    resolve(BEAMFORMERS, args.method, options)
    if not args.force:
        refuse_existing(args.out, OUTPUTS, "pass --force to overwrite it")
    recording = _read(args)
    array, snapshots = recording.array, recording.data.count
    found = recording.find_sources(args.look)
    beam = recording.beamform(args.look, args.method, sector=args.sector, **options)
    write(args.out, title_of(args.file), recording, array, args.look, args.method, beam, found)
    print(f"{array.sensors} sensors across {array.size:.3g} wavelengths, {snapshots} snapshots")
    print(listing(found, args.angles))
    if beam.report:
        print(beam.report)
    origin = " (this project's, not the paper's)" if args.method == "auto" else ""
    written = [name for name in OUTPUTS if (args.out / name).exists()]
    print(f"{args.method}{origin} wrote {', '.join(written)} to {args.out}")
