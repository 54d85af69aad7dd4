"""Compare a computed value with a number as the text states it, such as "3.9 dB"."""

import re

import numpy as np

_NUMBER = r"[-−]?\d+(?:,\d{3})*(?:\.(\d+))?"


def compare(stated: str, values: np.ndarray, within: float | None = None) -> tuple[bool, str]:
    """Whether ``values`` bear out the number in ``stated``, and that text with the values found.

    One number stands for every value, and two stand for the least and the greatest. A value may
    miss its number by ``within``, or by default by half a unit of the number's last digit.

    >>> compare("3.9 dB", np.array([3.87]))
    (True, '3.9 dB')
    >>> compare("1.7 to 2.2 dB", np.array([2.0, -0.31, 2.2]))
    (False, '−0.3 to 2.2 dB')
    """
    numbers = list(re.finditer(_NUMBER, stated))
    if len(numbers) not in (1, 2):
        raise ValueError(f"a stated value holds one number or a range of two, not {stated!r}")
    holds, pieces, position = True, [], 0
    for place, number in enumerate(numbers):
        said, decimals = float(number[0].replace("−", "-").replace(",", "")), len(number[1] or "")
        if len(numbers) == 2:
            found = values.max() if place else values.min()
        else:
            found = values[abs(values - said).argmax()]
        allowed = 0.5 * 10**-decimals if within is None else within
        holds &= bool(abs(found - said) <= allowed + 1e-9)
        pieces += [stated[position : number.start()], f"{found:z,.{decimals}f}".replace("-", "−")]
        position = number.end()
    return holds, "".join([*pieces, stated[position:]])
