"""Reading a file as the command line would."""

import re
import shlex

from compoundlife.data.read_options import ReadOptions
from compoundlife.data.survival_files import read_survival_file
from compoundlife.inference.analysis import formula_columns


def read(path, arguments=""):
    """Return the file as it is read with these flags, such as "--time 2 --failed F"."""
    words = shlex.split(arguments)
    pairs = [
        (flag[2:].replace("-", "_"), value)
        for flag, value in zip(words[::2], words[1::2], strict=True)
    ]
    given = dict(pairs) | {"ignore": [value for name, value in pairs if name == "ignore"]}
    covariates = formula_columns(given.pop("covariates", None))
    by, modes = given.pop("by", None), given.pop("modes", None)
    return read_survival_file(path, ReadOptions(**given), covariates=covariates, by=by, modes=modes)


def units(reading):
    """Return the rows in order: 5 failed, 5+ running, 2-5 an interval, x3 a count, @1 an entry."""
    texts = []
    data = reading.data.grouped()
    for lower, upper, count, entry in zip(
        data.lower, data.upper, data.count, data.entry, strict=True
    ):
        end = "" if upper == lower else "+" if upper == float("inf") else f"-{upper:g}"
        times = "" if count == 1 else f"x{count:g}"
        since = f"@{entry:g}" if entry else ""
        texts.append(f"{lower:g}{end}{times}{since}")
    return " ".join(texts)


def lines(text):
    """Return the text with a line break for each slash between spaces."""
    return re.sub(" / ", "\n", text) + "\n"
