"""Format numbers as English text."""

import math


def chainage(metres: float) -> str:
    """Format a distance in m as a chainage: kilometres + metres.

    >>> chainage(1874), chainage(62.956)
    ('1+874', '0+063')
    """
    return _station(metres, 3)


def us_station(feet: float) -> str:
    """Format a distance in ft as a US station: hundreds of feet + feet.

    >>> us_station(6148.3)
    '61+48'
    """
    return _station(feet, 2)


def _station(distance: float, digits: int) -> str:
    """Format a rounded distance with "+" before its last `digits` digits."""
    large, rest = divmod(abs(round(distance)), 10**digits)
    return f"{'-' if round(distance) < 0 else ''}{large}+{rest:0{digits}d}"


def figure(value: float | None, digits: int = 3) -> str:
    """Format a number with at least `digits` significant digits and no exponent.

    >>> figure(2296.4), figure(0.012345), figure(None)
    ('2,296', '0.0123', '–')
    """
    if value is None:
        return "–"
    if abs(value) < 1e-7:
        return "0"
    rounded = abs(float(f"{value:.{digits}g}"))
    return f"{value:,.{max(digits - 1 - math.floor(math.log10(rounded)), 0)}f}"


def trimmed(value: float, digits: int = 6) -> str:
    """Format a number with at most `digits` significant digits and no trailing zeros.

    >>> trimmed(12345.6, 4), trimmed(0.5)
    ('12,350', '0.5')
    """
    return f"{float(f'{value:.{digits}g}'):,.10g}"


def whole(value: float | None) -> str:
    """Format a number rounded to an integer, with thousands separators. None becomes a dash."""
    return "–" if value is None else f"{round(value):,}"


def percent(share: float) -> str:
    """Format a fraction as a percentage, with three significant digits from 10 % and two below that.

    >>> percent(0.0442), percent(0.000099), percent(0.137)
    ('4.4 %', '0.0099 %', '13.7 %')
    """
    return f"{figure(100 * share, 3 if abs(share) >= 0.1 else 2)} %"
