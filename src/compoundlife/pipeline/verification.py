"""Check a results folder against its manifest, or against another run."""

import csv
import itertools
import json
import math
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from compoundlife.errors import InputError
from compoundlife.pipeline.files import checksum, is_edited
from compoundlife.pipeline.manifest import FORMAT_VERSION

_NEAR_ZERO = 1e-6  # times the tolerance: the absolute difference that is always allowed
_SHOWN = 5  # differences a file


def check(results: Path) -> tuple[list[str], str]:
    """Return a line for each file that is not as the manifest says, and a summary."""
    manifest, problems = _manifest(results), []
    if is_edited(str(results / "manifest.json")):
        problems.append(f"{results / 'manifest.json'}: it was changed after the run wrote it")
    for name, expected in manifest["outputs"].items():
        if not (results / name).is_file():
            problems.append(f"{results / name}: missing")
        elif checksum(results / name) != expected:
            problems.append(f"{results / name}: its checksum is not the manifest's")
    problems += [f"{path}: not in the manifest" for path in unlisted(results, manifest["outputs"])]
    summary = f"Checked {len(manifest['outputs'])} files against the manifest: "
    summary += f"{len(problems)} problem(s)."
    inputs = manifest["inputs"] if isinstance(manifest.get("inputs"), dict) else {}
    changed = [
        name
        for name, expected in inputs.items()
        if (results.parent / name).is_file() and checksum(results.parent / name) != expected
    ]
    if changed:
        summary += f" But these inputs have changed since the run: {', '.join(changed)}."
    return problems, summary


def unlisted(results: Path, listed: Collection[str]) -> list[Path]:
    """Return the stray files: not results or working files, nor LaTeX's output for a manuscript."""
    compiled = {name for name in listed if name.endswith("/manuscript.tex")}
    names = (path.relative_to(results) for path in sorted(results.rglob("*")) if path.is_file())
    return [
        results / name
        for name in names
        if name.parts[0] not in ("intermediate", "manifest.json")
        and not any(part[0] == "." for part in name.parts)
        and name.as_posix() not in listed
        and name.with_name(name.name.partition(".")[0] + ".tex").as_posix() not in compiled
    ]


def compare(first: Path, second: Path, tolerance: float) -> tuple[list[str], str]:
    """Return a line for each difference between two runs, and a summary.

    Numbers in CSV and JSON files must agree within the relative tolerance. The other files are
    made from those, and are only counted.
    """
    problems = check(first)[0] + check(second)[0]
    ours, theirs = _manifest(first), _manifest(second)
    identical = rendered = 0
    for name in sorted({*ours["outputs"], *theirs["outputs"]}):
        paths = first / name, second / name
        if not all(name in manifest["outputs"] for manifest in (ours, theirs)):
            problems.append(f"{name}: only in {first if name in ours['outputs'] else second}")
        elif not all(path.is_file() for path in paths):
            continue  # `check` has said so
        elif checksum(paths[0]) == checksum(paths[1]):
            identical += 1
        elif name.endswith((".csv", ".json")):
            differences = list(_differences(_values(paths[0]), _values(paths[1]), tolerance))
            problems += [f"{name}: {line}" for line in differences[:_SHOWN]]
            if len(differences) > _SHOWN:
                problems.append(f"{name}: and {len(differences) - _SHOWN} more")
        else:
            rendered += 1
    summary = (
        f"{identical} files are identical; {rendered} figures, pages or rounded tables differ in "
        f"their bytes and were not compared; {len(problems)} problem(s) at tolerance {tolerance:g}."
    )
    apart = [
        key
        for key in ("version", "commit", "code", "seed", "configuration", "packages", "inputs")
        if ours.get(key) != theirs.get(key)
    ]
    if apart:
        summary += f" The runs differ in: {', '.join(apart)}."
    return problems, summary


def _manifest(results: Path) -> dict[str, Any]:
    """Return a folder's manifest, or raise InputError if it is missing or cannot be trusted."""
    path = results / "manifest.json"
    if not path.is_file():
        raise InputError(f"{path} does not exist; a complete run of the pipeline writes it")
    try:
        manifest = json.loads(path.read_bytes())
        version = manifest["format_version"]
        names = [Path(name) for name in {**manifest["outputs"]}]
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path} is damaged: {type(error).__name__}: {error}") from None
    if version != FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version!r}, and this release reads "
            f"version {FORMAT_VERSION}"
        )
    if any(name.is_absolute() or ".." in name.parts for name in names):
        raise InputError(f"{path} lists a file outside its folder")
    return manifest


def _values(path: Path) -> dict[str, Any]:
    """Return every value in a CSV or JSON file, keyed by a description of where it is."""
    try:
        text = path.read_text(encoding="utf-8")
        if path.suffix == ".json":
            return dict(_flatten(json.loads(text), ""))
        header, *rows = csv.reader(text.splitlines())
    except (ValueError, csv.Error) as error:
        return {"content": f"unreadable ({error})"}
    return {
        f"line {at}, {name}": cell
        for at, row in enumerate(rows, 2)
        for name, cell in itertools.zip_longest(header, row)
    }


def _flatten(value: Any, place: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _flatten(item, f"{place}/{key}")
    else:
        yield place, value


def _differences(first: dict[str, Any], second: dict[str, Any], tolerance: float) -> Iterator[str]:
    """Yield a line for each place at which two files' values disagree."""
    for place in first | second:
        a, b = first.get(place, "nothing"), second.get(place, "nothing")
        try:
            agree = a == b or math.isclose(
                float(a), float(b), rel_tol=tolerance, abs_tol=tolerance * _NEAR_ZERO
            )
        except (TypeError, ValueError):
            agree = False
        if not agree:
            yield f"{place}: {a} against {b}"
