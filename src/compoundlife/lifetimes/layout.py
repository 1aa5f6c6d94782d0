"""Where a file of failure times has its header, and what each of its columns is."""

import itertools
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from compoundlife.lifetimes.numerals import is_number
from compoundlife.lifetimes.sheets import Line, Sheet, from_text, lines

_UNITS = "hours hour hrs hr h days day weeks months years minutes min seconds sec cycles miles km"
_TIMES = {*_UNITS.split(), "time", "times", "duration", "lifetime", "lifetimes", "life", "ttf"}
NAMES = {
    "time": _TIMES
    | {"t", "futime", "stop", "exit", "distance", "mileage", "failure time", "failure times"},
    "event": {"event", "events", "status", "failed", "failure", "fail", "observed", "dead", "death"}
    | {"died", "delta", "state", "outcome", "f s", "event observed"},
    "censored": {"censored", "suspended", "right censored", "running", "still running", "survived"}
    | {"cens", "censor", "censoring"},
    "count": {"count", "counts", "qty", "quantity", "freq", "frequency", "n", "units", "number"},
    "lower": {"lower", "lower bound", "left", "from"},
    "upper": {"upper", "upper bound", "right", "to"},
    "entry": {"entry", "entry time", "entry age", "truncation", "left truncation"},
}
_INDICES = {"", "id", "index", "no", "unit", "serial", "item", "obs", "row", "sample", "specimen"}
FAILED_WORDS = {"f", "failed", "failure", "fail", "dead", "died", "death", "event", "observed"}
RUNNING_WORDS = {
    "s",
    "c",
    "suspended",
    "suspension",
    "censored",
    "running",
    "still running",
    "alive",
}
RUNNING_WORDS |= {"survived", "survivor", "working", "+"}
_LOOK_AHEAD = 200


@dataclass(frozen=True)
class Layout:
    sheet: Sheet
    header: list[str]  # empty if there is none
    start: int  # the line after which the data come
    sample: list[list[str]]  # the first rows of data
    titles: int  # lines skipped above

    def data(self) -> Iterator[Line]:
        return itertools.dropwhile(lambda row: row[0] <= self.start, self.sheet.rows())

    def label(self, index: int) -> str:
        named = index < len(self.header) and self.header[index]
        return self.header[index] if named else f"column {index + 1}"

    def values(self, index: int) -> list[str]:
        return [row[index] for row in self.sample if index < len(row) and row[index]]


def key(heading: str) -> str:
    """A heading without its case, punctuation, or a unit in brackets."""
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"[(\[].*", "", heading).casefold()))


def locate(sheet: Sheet, chosen: Mapping[str, str]) -> Layout:
    layout = _locate(sheet, chosen)
    if sheet.separator and len(layout.header) == 1:  # so the commas below are within numbers
        single = sheet.separator == "," and all(len(row) <= 2 for row in layout.sample)
        single |= all(len(row) == 1 for row in layout.sample)
        if single and sheet.separator == ",":
            return _locate(from_text(sheet.name, sheet.text, sheet.notes, ""), chosen)
        if not single:
            return Layout(sheet, [], layout.start, layout.sample, layout.titles + 1)
    if sheet.separator == "" and any(len(row[0].split()) > 1 for row in layout.sample):
        for gap in (r"[^\S\n]{2,}", r"[^\S\n]+"):  # columns aligned with spaces
            text = "".join(re.sub(gap, "\t", line.strip()) + "\n" for line in lines(sheet.text))
            spaced = _locate(from_text(sheet.name, text, sheet.notes, "\t"), chosen)
            known = any(_is_known(cell, chosen) for cell in spaced.header)
            fits = len(spaced.header) > 1 and len(spaced.sample[0]) == len(spaced.header)
            if gap.endswith("{2,}") and any(
                len(row) == 1 and " " in row[0] for row in spaced.sample
            ):
                continue  # some gaps are a single space
            if (known and fits) or (
                not spaced.header
                and any(map(str.isdigit, chosen.values()))
                and len(spaced.sample[0]) > 1
            ):
                return spaced
        if not all(is_number(row[0].split("+")[0]) for row in layout.sample):
            return Layout(
                sheet, [], layout.start, layout.sample, layout.titles + bool(layout.header)
            )
    return layout


def _is_known(cell: str, chosen: Mapping[str, str]) -> bool:
    named = cell.casefold() in {name.casefold() for name in chosen.values() if not name.isdigit()}
    return named or any(key(cell) in names for names in NAMES.values())


def _has_number(cells: list[str]) -> bool:
    return any(
        is_number(cell) or re.fullmatch(r"[-+\d.,;&\s]*\d[-+\d.,;&\s\\eE]*", cell) for cell in cells
    )


def _locate(sheet: Sheet, chosen: Mapping[str, str]) -> Layout:
    """The header is the likeliest row of words. Rows above it may be a title, but never data."""
    rows = [
        (at, [cell.strip() for cell in cells])
        for at, cells in itertools.islice(sheet.rows(), _LOOK_AHEAD)
    ]
    numeric = [_has_number(cells) and not cells[0].startswith("#") for _, cells in rows]
    if not any(numeric):
        raise sheet.error(None, "found no rows with numbers")
    best, rank = None, (-1, -1, False)
    for place, (_, cells) in enumerate(rows[: len(numeric) - numeric[::-1].index(True)]):
        words = [cell for cell in cells if cell]
        known = sum(_is_known(cell, chosen) for cell in cells)
        if numeric[place] or (not known and any(numeric[:place])):
            continue
        if any(
            is_data and _has_number(row[:1])
            for (_, row), is_data in zip(rows[:place], numeric, strict=False)
        ):
            break
        if not known and len(words) == 1 and re.fullmatch(r"[-+]?\d\S*", words[0]):
            continue  # a mistyped first value
        mine = (len(words), min(known, 1), numeric[place + 1])
        if (mine > rank and (known or rank[1] < 1)) or (
            known and rank[1] < 1 and numeric[place + 1]
        ):
            best, rank = place, mine
    first = 0 if best is None else best + 1
    while first < len(rows) - 1 and re.fullmatch(r"[-:=\s]+", "".join(rows[first][1])):
        first += 1  # a rule under the header
    header = (
        [] if best is None else [cell.strip("\"' ").removeprefix("# ") for cell in rows[best][1]]
    )
    while header and not header[-1]:
        header.pop()
    sample = [cells for _, cells in rows[first:]]
    return Layout(sheet, header, rows[first - 1][0] if first else 0, sample, best or 0)


def assign(layout: Layout, chosen: Mapping[str, str]) -> dict[str, int]:
    """Each role's column. `chosen` gives a heading, a number from 1, or "none"."""
    roles = {
        role: _find(layout, role, name)
        for role, name in chosen.items()
        if name.casefold() != "none"
    }
    if len(set(roles.values())) < len(roles):
        raise layout.sheet.error(None, "one column was given for two purposes")
    settled = set(chosen)
    for rivals in ({"event", "censored"}, {"time", "lower"}):
        settled |= rivals if rivals & set(chosen) else set()
    settled |= {"upper"} if "time" in chosen else set()
    keys = {i: key(name) for i, name in enumerate(layout.header) if i not in roles.values()}
    for role, names in NAMES.items():
        matches = [i for i, name in keys.items() if name in names and role not in settled]
        if role == "time" and len(matches) > 1:
            matches = [i for i in matches if _has_number(layout.values(i))] or matches
        if len(matches) > 1:
            raise _ambiguous(layout, role, matches)
        roles |= dict(zip([role], matches, strict=False))
    others = [i for i in keys if i not in roles.values()]
    if "entry" not in {*roles, *settled} and "stop" in keys.values():
        roles |= dict(zip(["entry"], (i for i in others if keys[i] == "start"), strict=False))
    if not {"event", "censored"} & {*roles, *settled}:
        roles |= _event_by_content(layout, others)
    if not {"time", "lower"} & set(roles):
        roles["time"] = _time_by_elimination(layout, [i for i in others if i not in roles.values()])
    if {"time", "lower"} <= set(roles):
        raise _ambiguous(layout, "time", [roles["time"], roles["lower"]], "--time or --lower")
    if {"event", "censored"} <= set(roles):
        raise _ambiguous(
            layout, "event", [roles["event"], roles["censored"]], "--event or --censored"
        )
    if "lower" in roles and "upper" not in roles:
        raise layout.sheet.error(None, "there is a lower end but no upper; name it with --upper")
    return roles


def _find(layout: Layout, role: str, name: str) -> int:
    for same in (str, str.casefold, key):
        matches = [
            i for i, heading in enumerate(layout.header) if same(heading) == same(name.strip())
        ]
        if len(matches) == 1:
            return matches[0]
    if name.isdigit() and 1 <= int(name) <= max(map(len, [layout.header, *layout.sample])):
        return int(name) - 1
    has = f"the columns are {layout.header}" if layout.header else "the file has no header"
    raise layout.sheet.error(
        None, f"--{role} {name!r} names no single column; {has}. A number also works"
    )


def _event_by_content(layout: Layout, others: list[int]) -> dict[str, int]:
    def is_event(index: int) -> bool:
        codes = {value.casefold() for value in layout.values(index)}
        worded = codes <= FAILED_WORDS | RUNNING_WORDS and bool(codes & RUNNING_WORDS)
        words = set(key(layout.header[index]).split())
        flags = codes <= {"0", "1", "true", "false", "yes", "no", "y", "n"}
        return worded or (flags and bool(words & (NAMES["event"] | NAMES["censored"])))

    matches = [index for index in others if is_event(index)]
    if len(matches) > 1:
        raise _ambiguous(layout, "event", matches)
    for index in matches:
        opposite = set(key(layout.header[index]).split()) & NAMES["censored"]
        return {"censored" if opposite else "event": index}
    return {}


def _time_by_elimination(layout: Layout, others: list[int]) -> int:
    numeric = [i for i in others if _has_number(layout.values(i)[:5])]
    hinted = [i for i in numeric if set(re.findall("[a-z]+", layout.header[i].casefold())) & _TIMES]
    matches = hinted or [i for i in numeric if key(layout.header[i]) not in _INDICES]
    if len(matches) == 1:
        return matches[0]
    if not matches:
        raise layout.sheet.error(
            None, f"no column of times among {layout.header}; name it with --time"
        )
    raise _ambiguous(layout, "time", matches)


def _ambiguous(layout: Layout, role: str, matches: list[int], option: str = "") -> ValueError:
    names = " and ".join(repr(layout.label(index)) for index in matches)
    problem = f"{names} could each be the {role} column; choose with {option or '--' + role}"
    return layout.sheet.error(None, problem)
