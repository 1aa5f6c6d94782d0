"""Reading a file as the command line would."""

import re
import shlex

from compoundlife.cli import options
from compoundlife.inference.analysis import columns_for


def read(path, arguments=""):
    words = shlex.split(arguments)
    pairs = [
        (flag[2:].replace("-", "_"), value)
        for flag, value in zip(words[::2], words[1::2], strict=True)
    ]
    given = dict.fromkeys(("failed", "decimal", "sheet", "encoding", "running")) | dict(pairs)
    given["ignore"] = [value for name, value in pairs if name == "ignore"]
    covariates = columns_for(given.get("covariates"))
    return options.read(path, given, covariates)


def units(reading):
    """Sorted and merged: 5 is a failure, 5+ running, 2-5 an interval, x3 a count, @1 an entry."""
    texts = []
    data = reading.data.grouped()
    for lower, upper, count, entry in zip(
        data.lower, data.upper, data.count, data.entry, strict=True
    ):
        end = "" if upper == lower else "+" if upper == float("inf") else f"-{upper:g}"
        texts.append(
            f"{lower:g}{end}" + f"x{count:g}" * bool(count != 1) + f"@{entry:g}" * bool(entry)
        )
    return " ".join(texts)


def lines(text):
    """A slash between spaces parts the lines."""
    return re.sub(" / ", "\n", text) + "\n"
