"""Score the audit on published tables: `python tests/real_tables.py FOLDER [--untold] [NAME...]`.

FOLDER has a folder for each table, with `table.*`, `data*.csv` and `expected.json`. That lists the
rows, each with its `label`, a `judgement` (sound, flawed or unsure), the `wrong` cells, and under
`tell` the model's name or formula if its label does not give it.

A sound row is judged rightly if its model is known, most of its numbers are read, some are
confirmed and none is called material. A flawed one is, if a listed cell is called material.
"""

import json
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

from compoundlife.audit.reading.labels import is_same_label


def options(rows):
    for at, row in enumerate(rows):
        if "=" in row.get("tell", ""):
            yield from ("--define", f"own{at}: {row['tell']}", "--model", f"{row['label']}=own{at}")
        elif "tell" in row:
            yield from ("--model", f"{row['label']}={row['tell']}")


def digits(text):
    return re.sub(r"[^\d.]", "", text)


def outcome(row, fitted, cells):
    accused = {digits(c["printed"]) for c in cells if c["severity"] in ("material", "conclusion")}
    if row["judgement"] == "flawed":
        return "right" if accused & {digits(cell["printed"]) for cell in row["wrong"]} else "missed"
    if accused:
        return "false alarm"
    unread = sum(cell["verdict"] == "unreadable" for cell in cells)
    confirmed = any(c["verdict"] == "reproduced" or c["severity"] == "minor" for c in cells)
    return "right" if fitted.get("model") and confirmed and 2 * unread < len(cells) else "unjudged"


def score(folder, is_told):
    rows = json.loads((folder / "expected.json").read_text())["rows"]
    files = [next(folder.glob("table.*")), *sorted(folder.glob("data*.csv"))]
    command = [Path(sys.executable).with_name("compoundlife"), "audit", *files, "--json"]
    done = subprocess.run([*command, *(options(rows) if is_told else ())], capture_output=True)
    record = json.loads(done.stdout or '{"rows": [], "cells": []}')
    if done.stderr:
        print(folder.name, done.stderr.decode().splitlines()[-1])
    for row in rows:
        fitted = next((r for r in record["rows"] if is_same_label(row["label"], r["row"])), {})
        record["rows"] = [other for other in record["rows"] if other is not fitted]
        whose = fitted.get("row"), fitted.get("dataset")
        cells = [cell for cell in record["cells"] if (cell["row"], cell.get("dataset")) == whose]
        if row["judgement"] != "unsure":
            if (result := outcome(row, fitted, cells)) != "right":
                print(folder.name, row["label"], result, flush=True)
            yield result


if __name__ == "__main__":
    root, *names = (word for word in sys.argv[1:] if word != "--untold")
    folders = sorted(path.parent for path in Path(root).glob("*/expected.json"))
    chosen = [folder for folder in folders if folder.name.startswith(tuple(names) or "")]
    is_told = "--untold" not in sys.argv
    print(Counter(result for folder in chosen for result in score(folder, is_told)))
