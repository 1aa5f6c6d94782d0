"""The ways in which a number is written for a reader.

`number` is for typeset tables and figures. `brief` and `fixed` are for the terminal and for
reports, whose numbers get copied, so they keep the ASCII minus. `rounded` is for sentences.
"""

import math

MISSING = "—"  # stands for a number that does not exist
SUPERSCRIPTS = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
_TO_SUPERSCRIPT = str.maketrans("-0123456789", SUPERSCRIPTS)


def number(value: float, form: str) -> str:
    """Return the value in Python's format `form`, with the signs that a journal would print.

    A lower-case exponent is written as a power of ten. A value that rounds to zero has no sign.

    >>> number(-2.5, ".2f"), number(7.256e-4, ".2e"), number(2.05e-6, ".2E"), number(-1e-9, ".1f")
    ('−2.50', '7.26×10⁻⁴', '2.05E−6', '0.0')
    """
    if math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if value == 0 and form.endswith(("e", "E")):
        return "0"
    formatted = format(value, form)
    mantissa, marker, exponent = formatted.partition("E" if "E" in formatted else "e")
    if float(mantissa.replace(",", "").rstrip("%")) == 0:
        mantissa = mantissa.lstrip("-")
    text = mantissa.removesuffix(".")
    if marker == "e":
        text += "×10" + str(int(exponent)).translate(_TO_SUPERSCRIPT)
    elif marker == "E":
        text += f"E{int(exponent)}"
    return text.replace("-", "−")


def brief(value: float | None, digits: int = 5) -> str:
    """Return the value to `digits` significant digits, or whole if it has more and is under 1e9.

    >>> brief(0.0123456, 3), brief(123456.7, 3), brief(None)
    ('0.0123', '123,457', '—')
    """
    if value is None or math.isnan(value):
        return MISSING
    if 10**digits <= abs(value) < 1e9:
        return f"{value:,.0f}"
    return f"{value:,.{digits}g}".replace("inf", "∞")


def fixed(value: float, decimals: int) -> str:
    """Return the value to a fixed number of decimal places, or a dash if it is not finite.

    >>> fixed(-12.345678, 2), fixed(math.inf, 2)
    ('-12.35', '—')
    """
    return f"{value:.{decimals}f}" if math.isfinite(value) else MISSING


def rounded(value: float, digits: int = 3) -> str:
    """Return the value as a sentence gives it, to `digits` significant digits or in words.

    >>> rounded(123456.7), rounded(0.0123456), rounded(math.inf), rounded(math.nan)
    ('123,000', '0.0123', 'no limit', 'unknown')
    """
    if math.isnan(value):
        return "unknown"
    if math.isinf(value):
        return "no limit"
    nearest = float(f"{value:.{digits}g}")
    if 10 ** (digits - 1) <= nearest < 1e12:
        return f"{nearest:,.0f}"
    return f"{nearest:.{digits}g}"
