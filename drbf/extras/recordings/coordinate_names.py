"""What the names in a file of positions mean, and in which unit."""

import re

import numpy as np

METRES = {"µm": 1e-6, "mm": 1e-3, "cm": 1e-2, "m": 1.0, "km": 1e3, "ft": 0.3048, "in": 0.0254}
#: What stands as a unit, though it is none of the ``_UNITS``.
_OTHER_UNIT = re.compile(r"[(\[/]([^()\[\]]+)[)\]]?$|[ _]([dn]m|yd|yards?|n?mi|mil(e?s)?)$", re.I)
_UNITS = {
    "µm": "[µμu]m|micromet.*|microns?",
    "mm": "mm|millimet.*",
    "cm": "cm|centimet.*",
    "m": "m|met(er|re)s?",
    "km": "km|kilomet.*",
    "ft": "ft|feet|foot",
    "in": "in|inch|inches",
    "degrees": "°|deg|degrees?|rad|radians?",
    "wavelengths": "λ|lambda|wl|wavelengths?",
}
#: A name has the first of these meanings that one of its words has.
_MEANINGS = {
    "x": "p?x|x(pos|coord|loc).*|(pos|coord|loc)[a-z]*x",
    "y": "p?y|y(pos|coord|loc).*|(pos|coord|loc)[a-z]*y",
    "z": "p?z|z(pos|coord|loc).*|(pos|coord|loc)[a-z]*z",
    "geographic": "lat|latitude|lon|long|lng|longitude|stla|stlo|breite|latlon.*|lonlat",
    "east": "east|easting|e|dx|deast|along|p",
    "north": "north|northing|n|dy|dnorth|across|q",
    "up": "up|u|dz|height|alt|altitude|elev|elevation",
    "down": "down|depth",
    "polar": "r|rho|radius|theta|phi|θ|φ|angle|ang|az|azi|azimuth|bearing",
    "other": "gain|phase|delay|weight|sensitivity|cal|calibration|serial|temp|temperature|level"
    "|amplitude|mag|magnitude|polarity|enabled|active|db|freq|frequency|hz|snr|power|impedance",
    "length": "pos|positions?|offset|distance|dist|location|coord|coordinate|range",
}
_NO_NAME = re.compile(r"[a-z]?|\?|[a-z]*[ _]?\d+", re.IGNORECASE)  # "a", "Var1" or "pos_2"
_ASK = "name the columns x, y and z"


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|°", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name).lower())


def _match(words: list[str], table: dict[str, str]) -> str:
    found = (key for key, each in table.items() if any(re.fullmatch(each, w) for w in words))
    return next(found, "")


def meaning(name: str) -> str:
    """One of the keys of ``_MEANINGS``, or "".

    >>> [meaning(name) for name in ("X (mm)", "Northing", "lat_deg", "mic")]
    ['x', 'north', 'geographic', '']
    """
    return _match(_words(name), _MEANINGS)


def unit(name: str) -> str:
    """The unit that ends a name, or "". One that is not known stays as it was written.

    >>> [unit(name) for name in ("x_um", "x [fathoms]", "x (0.1 mm)", "x_pos")]
    ['µm', 'fathoms', '0.1 mm', '']
    """
    written = (other[1] or other[2]) if (other := _OTHER_UNIT.search(name)) else ""
    has_factor = re.search(r"\d.*[^\W\d]", written)
    return written if has_factor else _match(_words(name)[-1:], _UNITS) or written


def unit_in_title(title: str) -> str:
    """The unit of length that a line of free text gives to all numbers, or "".

    >>> [unit_in_title(title) for title in ("# units: mm", "Sensors [cm]", "a ring of 46 mm")]
    ['mm', 'cm', '']
    """
    words = re.findall(r"(?:\bunits?\b\W*|\bin\s+|[(\[])(?!in\s)([^\W\d_]+)", title.lower())
    stated = re.findall(r"\bunits?\s*[:=]\s*([^\W\d_]+)", title.lower())
    unknown = next((word for word in stated if not _match([word], _UNITS)), "")
    return _match(words, {name: _UNITS[name] for name in METRES}) or unknown


def coordinates(
    p: np.ndarray, names: list[str], free_text: bool, notes: list[str]
) -> tuple[np.ndarray, list[str]] | None:
    """The columns x, y and z of ``p`` as far as they are named, and their units.

    None means that the names say nothing. Columns known to be no coordinates are never taken.
    """
    means = [meaning(name) for name in names]
    if not {"x", "y"} & {*means} and not {"east", "north"} <= {*means}:
        _refuse(names, means)
        if means.count("length") == 1 and {*means} <= {"length", "other"}:
            return p[:, [means.index("length")]], [unit(names[means.index("length")])]
        if len(names) == 1 or free_text or all(map(_NO_NAME.fullmatch, names)):
            return None
        if len(names) == 2:
            notes.append(f"took {' and '.join(names)} for x and y; to confirm that, {_ASK}")
            return None
        raise ValueError(f"cannot tell the coordinates among {', '.join(names)}; {_ASK}")
    if {"y", "north"} & {*means}:  # only beside two axes does a lone letter name the third
        letters = [{"h": "up", "d": "down"}.get("".join(_words(n)[:1]), "") for n in names]
        means = [m or letter for m, letter in zip(means, letters, strict=True)]
    places = [
        next((means.index(m) for m in choices if m in means), None)
        for choices in (["x", "east"], ["y", "north"], ["z", "up", "down"])
    ]
    if places[1] is not None and "x" in means and names[places[1]].lower() == "n":
        places[1] = None  # an index
    used = [k for k in places if k is not None]
    repeated = {means[k] for k in used if means.count(means[k]) > 1}
    if twice := [name for name, m in zip(names, means, strict=True) if m in repeated]:
        if free_text or (all(map(_NO_NAME.fullmatch, twice)) and len(twice) == len(names)):
            return None
        raise ValueError(f"has a coordinate twice: {', '.join(twice)}")
    if any(unit(names[k]) == "degrees" for k in used):
        _refuse([names[k] for k in used], ["geographic"] * len(used))
    unknown = [name for name, m in zip(names, means, strict=True) if m in ("", "length")]
    if places[1] is None and unknown:
        notes.append(f"left out {', '.join(unknown)}; if that is a coordinate, {_ASK}")
    xyz = np.zeros((len(p), 3), p.dtype)
    for axis, k in enumerate(places):
        if k is not None:
            xyz[:, axis] = -p[:, k] if means[k] == "down" else p[:, k]
    count = 1 if places[1] is None else 2
    if not np.ptp(xyz[:, 2].real) <= 1e-9 * abs(xyz).max():  # not flat, or NaN
        count = 3
    return xyz[:, :count], [unit(names[used[0] if k is None else k]) for k in places[:count]]


def _refuse(names: list[str], means: list[str]) -> None:
    """Raise a ValueError if the names are those of other things than lengths along the axes."""
    listed = ", ".join(names)
    if "geographic" in means:
        raise ValueError(
            f"holds latitude and longitude or other degrees ({listed}); convert them to metres "
            "east and north of one sensor, in columns x and y"
        )
    if "polar" in means or ("degrees" in map(unit, names) and "other" not in means):
        raise ValueError(
            f"holds polar coordinates or angles ({listed}); convert them to columns x = r cos φ "
            "and y = r sin φ"
        )
    if "other" in means and means.count("length") != 1:
        raise ValueError(f"has columns that are no coordinates ({listed}); {_ASK}")
