"""What worked with a release still does. record.py wrote the expected values with its code."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from releases import surface

import compoundlife as cl
from compoundlife.pipeline import verification

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/recorded"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def recorded(release, part):
    return json.loads((release / "recorded" / f"{part}.json").read_text())


def entries(part):
    return [
        pytest.param(release, key, value, id=f"{release.name}-{key[:50]}")
        for release in RELEASES
        for key, value in recorded(release, part).items()
    ]


@each_release
def test_every_released_call_still_binds(release):
    now = surface.signatures()
    for name, parameters in recorded(release, "signatures").items():
        ordered = [p for p in parameters if p[1] == "POSITIONAL_OR_KEYWORD"]
        assert now[name][: len(ordered)] == ordered, name
        assert all(p in now[name] for p in parameters), name
        assert all(p in parameters or p[2] is not None for p in now[name]), name


@each_release
def test_a_program_that_uses_every_public_name_gets_the_same_results(release):
    program = release / "program.py"
    public = {name for name in recorded(release, "signatures") if "." not in name}
    text = program.read_text()
    for earlier in re.findall(r'"(\w+/program.py)"', text):  # which it runs first
        text += (release.parent / earlier).read_text()
    assert set(re.findall(r"\bcl\.(\w+)", text)) == public
    now = json.loads(subprocess.check_output([sys.executable, program]))
    assert list(surface.departures(recorded(release, "program"), now)) == []


@each_release
def test_the_commands_keep_their_flags(release):
    assert list(surface.departures(recorded(release, "flags"), surface.flags())) == []


@pytest.mark.parametrize(("release", "line", "expected"), entries("commands"))
def test_a_command_keeps_its_exit_code_and_json(release, line, expected, tmp_path):
    found = surface.departures(expected, surface.command(line, release, tmp_path))
    # Correcting a wrong result is no break, but each is listed with its reason.
    corrected = yaml.safe_load((release / "corrections.yaml").read_text()).get(line, {})
    assert {text.split()[0] for text in found} <= {
        place for places in corrected.values() for place in places
    }


@each_release
def test_model_names_keep_their_meanings(release):
    expected = recorded(release, "models")
    assert {name: surface.meaning(name) for name in expected} == expected


@pytest.mark.parametrize(("release", "name", "expected"), entries("fits"))
def test_a_saved_fit_opens_whole_and_saves_again(release, name, expected, tmp_path):
    path = release / "fits" / name
    assert list(surface.departures(expected, surface.opened(path))) == []
    result = cl.load_fit(path)
    if result.status != "no-maximum" and not result.coefficients:
        method = "profile" if result.method == "ml" else "wald"
        interval = cl.predict(result, "quantile", surface.QUANTILE, method)
        assert interval.lower < expected["quantile"] < interval.upper
    cl.save_fit(result, tmp_path / name)
    assert list(surface.departures(expected, surface.opened(tmp_path / name))) == []


@each_release
def test_a_configuration_keeps_its_meaning_and_its_result_paths(release):
    expected = recorded(release, "configuration")
    assert list(surface.departures(expected, surface.configured(release))) == []


@each_release
def test_a_manifest_still_vouches_for_its_files(release):
    """Only a few of the files are kept beside it, so the others must be reported missing."""
    results = release / "results"
    listed = json.loads((results / "manifest.json").read_text())["outputs"]
    absent = [f"{results / name}: missing" for name in listed if not (results / name).exists()]
    assert 0 < len(absent) < len(listed)
    assert verification.check(results)[0] == absent


def test_a_lost_key_or_a_changed_value_is_a_departure_and_an_added_key_is_not():
    released = {"a": [1.0, {"b": "x"}], "message": "so"}
    same = {"a": [1.00001, {"b": "x", "c": 2}], "message": "thus"}
    assert list(surface.departures(released, same)) == []
    assert len(list(surface.departures(released, {"a": [1.001, {}], "message": None}))) == 3


@pytest.mark.parametrize("version", [2, 3])
def test_a_fit_saved_in_an_earlier_format_opens_whole(version):
    path = Path(__file__).with_name(f"version_{version}.json")
    saved, result = json.loads(path.read_text()), cl.load_fit(path)
    assert (saved["format_version"], result.method) == (version, "ml")
    for name in ("parameters", "standard_errors", "coefficients", "coefficient_errors"):
        assert getattr(result, name) == pytest.approx(saved.get(name, {}))
