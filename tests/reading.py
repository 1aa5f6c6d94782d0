"""Reading a file as the command line would."""

import re
import shlex

from compoundlife.lifetimes.files import Options, read_lifetimes
from compoundlife.lifetimes.vocabulary import NAMES


def read(path, arguments=""):
    words = shlex.split(arguments)
    pairs = [(flag[2:], value) for flag, value in zip(words[::2], words[1::2], strict=True)]
    rest = {name: value for name, value in pairs if name not in (*NAMES, "ignore")}
    ignore = [value for name, value in pairs if name == "ignore"]
    columns = {name: value for name, value in pairs if name in NAMES}
    return read_lifetimes(path, Options(columns, ignore=ignore, **rest))


def units(reading):
    """Sorted and merged: 5 is a failure, 5+ running, 2-5 an interval, x3 a count, @1 an entry."""
    texts = []
    for lower, upper, count, entry in zip(*vars(reading.data.grouped()).values(), strict=True):
        end = "" if upper == lower else "+" if upper == float("inf") else f"-{upper:g}"
        texts.append(
            f"{lower:g}{end}" + f"x{count:g}" * bool(count > 1) + f"@{entry:g}" * bool(entry)
        )
    return " ".join(texts)


def lines(text):
    """A slash between spaces parts the lines."""
    return re.sub(" / ", "\n", text) + "\n"
