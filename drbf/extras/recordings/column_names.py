"""What the names of columns and files say: an index, a unit, a part of a pair, a number."""

import re
from collections import Counter
from collections.abc import Iterable

INDEX_NAME = re.compile(
    r"|#|unnamed: \d+|(index|idx|id|no|nr|[tnk]|time|timestamp|seconds|sample|snapshot|frame|row"
    r"|sensor|channel|element|antenna|mic)([ _.]*(no|nr|number|id|index|[mun]?s|sec|[(\[].*))?\.?",
    re.IGNORECASE,
)
UNIT = re.compile(
    r"[(\[][^\d()\[\]]*(\d\W?)?[)\]]|[-°%λ]?|[kcmµμun]?(m|s|sec|v|pa|g|hz)(/s\^?[2²]?)?|db\w*|rad"
    r"|m?a|deg|ft|in|adc|lsb|(degree|count|volt|second|met(er|re)|wavelength|unit)s?",
    re.IGNORECASE,
)
_MAGNITUDE = re.compile(r"(?<![a-z])(mag|magnitude|abs|amp|ampl|amplitude|db)(?![a-z])", re.I)
_PHASE = re.compile(r"(?<![a-z])(ph|pha|phi|ang|deg|rad)(?![a-z])", re.IGNORECASE)


def in_natural_order(names: Iterable[str]) -> list[str]:
    """Names sorted with their numbers as numbers.

    >>> in_natural_order(["mic10", "mic2"])
    ['mic2', 'mic10']
    """

    def key(name: str) -> list[str | int]:
        return [int(piece) if k % 2 else piece for k, piece in enumerate(re.split(r"(\d+)", name))]

    return sorted(names, key=key)


def out_of_order(names: list[str], sensors: int) -> bool:
    """Whether the names number that many sensors, but not in rising order."""
    numbers = [tuple(map(int, re.findall(r"\d+", name))) for name in names]
    order = list(dict.fromkeys(filter(None, numbers)))
    return len(order) == sensors and order != sorted(order)


def iq_part(name: str) -> tuple[str, str] | None:
    """Split a name into its part ('i', 'q', 'r' or 'polar') and the rest, if it names a part.

    >>> iq_part("Im(ch_2)"), iq_part("ch2I"), iq_part("mic2")
    (('q', 'ch 2'), ('i', 'ch 2'), None)
    """
    name = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name).lower()
    words = re.findall(r"[^\W\d_]+|\d+", re.sub("in[ _-]?phase", "i", name))
    for part, pattern in (
        ("q", "q|im|imag.*|quad.*"),
        ("i", "i|re|real|realteil"),
        ("r", "r"),
        ("polar", "phase|angle|arg"),
    ):
        for k, word in enumerate(words):
            if re.fullmatch(pattern, word):
                return part, " ".join(words[:k] + words[k + 1 :])
    return None


def iq_pairs(names: list[str]) -> tuple[list[int], list[int]] | None:
    """The places of the real parts and of their imaginary parts, if `names` are of such parts."""
    parts = [iq_part(name) or ("", "") for name in names]
    count = Counter(part for part, _ in parts)
    sizes = sum(bool(_MAGNITUDE.search(name)) for name in names)
    angles = sum(bool(_PHASE.search(name)) for name in names)
    if count["polar"]:  # "Phase A" to "Phase C" are channels, unless they are said to be angles
        is_polar = 2 * count["polar"] == len(names) or (angles and 2 * count["polar"] > len(names))
    else:
        is_polar = sizes == angles and angles < len(names) <= 2 * angles
    if is_polar:
        raise ValueError("holds magnitudes and phases; save complex numbers, or I and Q")
    real, imaginary = ("i", "q") if count["q"] else ("r", "i")
    if not count[real] or not count[imaginary] or 2 * count[""] > len(names):
        return None
    places: dict[tuple[str, str], list[int]] = {}
    for k, key in enumerate(parts):
        places.setdefault(key, []).append(k)
    for name, (part, rest) in zip(names, parts, strict=True):
        i, q = places.get((real, rest), []), places.get((imaginary, rest), [])
        if part not in (real, imaginary) or len(i) != len(q):
            raise ValueError(f"{name!r} is neither an index nor half of a pair of I and Q")
    first = [k for k, (part, _) in enumerate(parts) if part == real]
    return first, [places[imaginary, parts[k][1]].pop(0) for k in first]
