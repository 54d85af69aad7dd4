"""The command line. Each command is a file with ``arguments(parser)`` and ``command(args)``."""

import argparse
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

COMMANDS = {
    "beamform": "find the sources in a recording, and form a beam",
    "run": "run one notebook, with other settings if you like",
    "figures": "run the pipeline's stages side by side, and record them for DVC",
    "upgrade": "add to an older params.yaml the sections that later stages read",
    "reproduce": "lay the project out in a folder, and run it",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message}\n")


def _parse(argv: Sequence[str]) -> argparse.Namespace:
    """Only the chosen command is imported, so that ``drbf run`` does not depend on the others."""
    parser = _Parser(prog="drbf", description="Distributionally robust adaptive beamforming.")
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


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Each warning is one line on stderr, and so is an error."""
    args = _parse(sys.argv[1:] if argv is None else argv)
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
