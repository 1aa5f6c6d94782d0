"""The numbers in a cell, with the names and brackets around them."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from compoundlife.audit.printed import Printed, printed
from compoundlife.documents import numerals
from compoundlife.documents.markup import DASHES
from compoundlife.documents.numerals import DecimalMark
from compoundlife.errors import InputError

_SIGN = f"[{DASHES}+]"
_POWER = (
    rf"[eE]\d{{1,3}}|\s?[eE]\s?{_SIGN}\s?\d{{1,3}}|\s*[×x*·⋅]\s*10\s*(?:\^\s*\{{?\s*{_SIGN}?\s*\d+\}}?"
    rf"|\^\s*\({_SIGN}?\d+\)|{_SIGN}\s?\d+|[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+|(?<=10)\d\d?(?![\d.]))"
)
_DIGITS = {
    "point": r"[1-9]\d{0,2}(?:,\d{3})+\.\d+|\d+(?:\.\d+|\.(?![\w.]))?|\.\d+",
    "comma": r"\d+(?:,\d+)?",
}
NUMBER = {
    mark: rf"(?<![\w.^])(?:[<>≤]=?\s*)?{_SIGN}?(?:{digits})(?:{_POWER})?"
    for mark, digits in _DIGITS.items()
}
BLANK = rf"(?:[{DASHES}_]+|\.{{2,}}|…|(?i:nan|n/?a|n\.a\.|none|null|<na>))"
FOOTNOTE = r"(?:[*†‡§ᵃᵇᶜᵈ]+|\^\(?\{?[\w*†,]{1,3}\}?\)?)"
_EMPTY = re.compile(rf"(?:[\s().*,]|{BLANK})*+")
_BETWEEN = re.compile(
    rf"(?P<marks>(?:[\s,;()\[\]{{}}]|{FOOTNOTE}|to|and|{BLANK}(?!\w))*+)"
    r"(?:(?P<name>[^=:]{1,30}?)\s*[=:]|(?P<letter>[^\W\d]\S{0,7})\s)?(?P<opening>[\s(\[±]*)"
)


class CellPart(NamedTuple):
    """One of the numbers in a cell."""

    number: Printed
    name: str = ""  # as in α = 1.2
    bracket: int = 0  # which of the cell's pairs of brackets it stands in, from 1; ± counts as one


def is_empty(text: str) -> bool:
    """Return whether a cell has nothing but a dash, NA or the like."""
    return bool(_EMPTY.fullmatch(text))


def decimal_mark(texts: Iterable[str]) -> DecimalMark:
    """Return the decimal mark that a table's cells mostly use."""
    whole = " ".join(texts)
    points, commas = (len(re.findall(rf"\d\{mark}\d", whole)) for mark in ".,")
    grouped = len(re.findall(r"(?<![\d,])[1-9]\d{0,2},\d{3}(?![\d,])", whole))
    return "comma" if commas > 4 * points and not (points and grouped == commas) else "point"


def parts(text: str, decimal: DecimalMark = "point") -> list[CellPart]:
    """Return a cell's numbers. Raise an `InputError` if it holds more than numbers and names."""
    if decimal == "point" and re.fullmatch(rf"{_SIGN}?[1-9]\d{{0,2}}([, ]\d{{3}})+(\.\d+)?", text):
        return [CellPart(_printed(text, re.sub("[, ]", "", text)))]
    if re.fullmatch(rf"\(?{_SIGN}?\d+,\d+\)?", text):
        decimal = "comma"
    elif re.search(r"\d\.\d", text):
        decimal = "point"
    bare = re.sub("(?:np.)?float64|['\"\U0001f300-\U0001faff\u2700-\u27bf]", "", text).strip()
    bare = re.sub(rf"(^|=\s*)([{DASHES}])\s(?=[\d.])", r"\1\2", bare)
    cell_parts: list[CellPart] = []
    end = depth = brackets = 0
    matches = list(re.finditer(NUMBER[decimal], bare))
    for match in matches:
        before = bare[end : match.start()]
        end = match.end()
        if not (between := _BETWEEN.fullmatch(before)):
            raise InputError("it is not a number")
        for mark in between["marks"] + between["opening"]:
            if mark == "±" or (mark in "([" and not depth):
                brackets += 1
            if mark in "([":
                depth += 1
            elif mark in ")]" and depth:
                depth -= 1
        digits = match[0].replace(",", "." if decimal == "comma" else "")
        number = _printed(text if len(matches) == 1 and not before else match[0], digits)
        name = between["name"] or between["letter"] or ""
        cell_parts.append(CellPart(number, name, brackets if depth or "±" in before else 0))
    if re.fullmatch(f"[{DASHES}]", bare[end:]):
        raise InputError("it is not clear whether the dash after it is its sign")
    if not cell_parts or not re.fullmatch(
        rf"(?:[\s()\[\]}}.,;]|{FOOTNOTE}|{BLANK})*+[a-d]?", bare[end:]
    ):
        raise InputError("it is not a number")
    return cell_parts


def _printed(text: str, digits: str) -> Printed:
    digits = re.sub(f"[{DASHES}]", "-", digits).replace("≤", "<").replace(" ", "")
    return printed(text, numerals.tidy(re.sub(r"([×x*·⋅]10)(\d)", r"\1^\2", digits)))


def first_number(text: str, decimal: DecimalMark = "point") -> Printed | None:
    """Return a cell's first number, or None if the cell cannot be read."""
    try:
        return parts(text, decimal)[0].number
    except InputError:
        return None


def has_figures(text: str) -> bool:
    """Return whether a cell holds a result, as "Alpha 1", "-2 log L" and "n = 50" do not."""
    try:
        cell_parts = parts(text)
    except InputError:
        return False
    return not cell_parts[0].name or any(
        re.search(r"\d[.,]\d", part.number.text) for part in cell_parts
    )
