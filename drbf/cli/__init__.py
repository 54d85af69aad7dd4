"""The command line. Each command is a file with ``arguments(parser)`` and ``command(args)``."""

import argparse
import codecs
import io
import signal
import sys
import threading
import warnings
from collections.abc import Sequence
from contextlib import ExitStack
from importlib import import_module
from typing import Any, NoReturn

from drbf._version import __version__
from drbf.notebook import style

COMMANDS = {
    "beamform": "find the sources in a recording, and form a beam",
    "run": "run one notebook, with other settings if you like",
    "figures": "run the pipeline's stages side by side, and record them for DVC",
    "defaults": "copy the settings of params.yaml into the notebooks' parameters cells",
    "upgrade": "add to an older params.yaml the sections that later stages read",
    "reproduce": "lay the project out in a folder, and run it",
}
#: Plain spellings, for a console that lacks these characters.
_SPELLINGS = {"°": " deg", "′": "'", "−": "-", "–": "-", "±": "+-", "×": "x", "δ": "delta"}
_SPELLINGS |= {"ε": "epsilon", "₁": "1", "₂": "2"}
_STOP_SIGNALS = [stop for stop in signal.Signals if stop.name in ("SIGINT", "SIGTERM", "SIGHUP")]


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message}\n")


def _parse(argv: Sequence[str]) -> argparse.Namespace:
    """Only the chosen command is imported, so that it starts quickly."""
    parser = _Parser(prog="drbf", description="Distributionally robust adaptive beamforming.")
    parser.add_argument("--version", action="version", version=f"drbf {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, purpose in COMMANDS.items():
        command = commands.add_parser(name, help=purpose)
        if name in argv[:1]:
            module = import_module(f"drbf.cli.{name}")
            module.arguments(command)
            command.set_defaults(command=module.command)
    return parser.parse_args(argv)


def _say(kind: str, message: object) -> None:
    print(f"drbf: {kind}: {' '.join(str(message).split())}", file=sys.stderr)


def _spell(error: Any) -> tuple[bytes, int]:
    text = "".join(_SPELLINGS.get(c, c) for c in error.object[error.start : error.end])
    return text.encode("ascii", "backslashreplace"), error.end


def _interrupt(*_: Any) -> None:
    for stop in _STOP_SIGNALS:
        signal.signal(stop, signal.SIG_IGN)  # a second signal must not cut the clearing up short
    raise KeyboardInterrupt


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Each warning is one line on stderr, and so is an error or an interruption."""
    argv = sys.argv[1:] if argv is None else argv
    codecs.register_error("drbf.spell", _spell)
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="drbf.spell")
    try:
        with ExitStack() as stack:
            if threading.current_thread() is threading.main_thread():
                for stop in _STOP_SIGNALS:
                    stack.callback(signal.signal, stop, signal.getsignal(stop))
                    if signal.getsignal(stop) != signal.SIG_IGN:  # as it is under nohup
                        signal.signal(stop, _interrupt)
            if "beamform" in argv[:1]:
                stack.enter_context(style.defaults())
            args = _parse(argv)
            caught = stack.enter_context(warnings.catch_warnings(record=True))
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
