"""One file while it is read: what it keeps open, and its name on every error and warning."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

FILLED = "its fill values mark missing samples, and were read as NaN"


class _NamedError(ValueError):
    """An error that already names its file."""


class Reading(ExitStack):
    """A block in which ``path`` is read. Its ``notes`` become warnings if the block succeeds."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.path, self.notes = path, list[str]()

    def check(self) -> None:
        """Refuse what is no file, or an empty one."""
        if self.path.is_dir():
            raise ValueError(
                f"is a folder, not a file; name its files, as in {self.path / '*.wav'}"
            )
        if not self.path.stat().st_size:
            raise ValueError("is empty: it holds no samples")


def warn(files: list[Reading]) -> None:
    """Give each note once, to the caller of the function that calls this."""
    for note in dict.fromkeys(note for file in files for note in file.notes):
        about = [file.path for file in files if note in file.notes]
        warnings.warn(f"{one_name(about)}: {note}", stacklevel=3)


def one_name(names: Sequence[Path | str]) -> str:
    """The first name, and how many follow."""
    return f"{names[0]} and {len(names) - 1} more" if names[1:] else str(names[0])


@contextmanager
def naming(name: Path | str) -> Iterator[None]:
    """Turn any error into a one-line ValueError that starts with a file's ``name``."""
    try:
        yield
    except (_NamedError, MemoryError):
        raise
    except Exception as error:  # the libraries meet a damaged file with many types of error
        if type(error) is ValueError:
            cause = str(error)
        elif isinstance(error, OSError) and error.filename:
            other = f": {error.filename}" if Path(error.filename) != name else ""
            cause = f"{error.strerror}{other}"
        else:
            said = getattr(error, "error_string", error)  # libsndfile's has no address in it
            cause = f"is damaged, cut off or of another format ({type(error).__name__}: {said})"
        raise _NamedError(f"{name}: {' '.join(cause.split())}") from error


@contextmanager
def damage() -> Iterator[None]:
    """Mark a library's ValueError as the sign of a damaged file."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"is damaged, cut off or of another format ({error})") from error
