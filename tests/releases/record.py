"""Record a release: `python tests/releases/record.py COMMIT`, with the locked environment.

The folder named for the commit must already hold its program.py, commands.txt, mine.yaml and
files. The release's own code, unpacked from git, writes the rest. No record is edited afterwards.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).parent.resolve()
KEPT = ("manifest.json", "gitifar2016/tables/table1.csv", "barretosouza2013/tables/table1.md")


def save_fits(folder):
    import numpy as np

    import compoundlife as cl

    cl.power_series("triples", {1: 1, 3: 2})
    hours = np.array([410, 620, 770, 950, 1010, 1200, 1430, 1500, 1500, 1500])
    failed, close = hours < 1500, [96.4, 98.7, 98.7, 99.0, 99.3, 99.4, 100.0, 102.4]
    fits = {
        "censored": cl.fit(hours, "weibull", event=failed),
        "inspected": cl.fit([0, 2, 4, 6], "gamma", upper=[2, 4, 6, np.inf], count=[3, 8, 5, 4]),
        "truncated": cl.fit(hours, "lognormal", event=failed, entry=hours / 3),
        "fixed": cl.fit(hours, "weibull", event=failed, fixed={"scale": 1400}),
        "on_an_edge": cl.fit(hours, "lfr-poisson", event=failed),
        "theta_rounds_to_1": cl.fit(close, "exponential-geometric-parallel"),
        "power_series": cl.fit(hours, "exponential-triples-parallel", fixed={"theta": 2}),
        "no_maximum": cl.fit(hours, "exponential-lindley", event=failed),
    }
    assert fits["on_an_edge"].status == "boundary"
    assert fits["theta_rounds_to_1"].parameters["theta"] == 1
    assert fits["no_maximum"].status == "no-maximum"
    folder.mkdir(exist_ok=True)
    for name, result in fits.items():
        cl.save_fit(result, folder / f"{name}.json")


def record(release, source):
    import surface

    from compoundlife.distributions.catalogue import BASELINES, GENERATORS
    from compoundlife.distributions.names import ACRONYMS

    build = ["snakemake", "--cores", "2", "--quiet", "all", "--config", "quick=true"]
    subprocess.run([sys.executable, "-m", *build], cwd=source, check=True)
    for name in KEPT:
        (release / "results" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(source / "results" / name, release / "results" / name)
    shutil.copy(source / "config.yaml", release)
    save_fits(release / "fits")
    generators = {part.name for part in GENERATORS}
    names = [
        *(part.name for part in BASELINES),
        *(f"{name}-weibull" for name in sorted(generators)),
    ]
    names += [
        short for short, name in ACRONYMS.items() if name not in {"lfr-binomial", *generators}
    ]
    names += ["LFRB5", "EGTL-k3"]
    names += [
        f"lfr-{count}{system}"
        for count in ("geometric", "poisson", "logarithmic", "binomial4", "lindley")
        for system in ("", "-parallel", "-k2")
    ]
    lines = (release / "commands.txt").read_text().splitlines()
    found = {
        "signatures": surface.signatures(),
        "program": json.loads(subprocess.check_output([sys.executable, release / "program.py"])),
        "flags": surface.flags(),
        "commands": {
            line: surface.command(line, release, source / f"command{at}")
            for at, line in enumerate(lines)
        },
        "models": {name: surface.meaning(name) for name in names},
        "fits": {path.name: surface.opened(path) for path in sorted(release.glob("fits/*"))},
        "configuration": surface.configured(release),
    }
    (release / "recorded").mkdir(exist_ok=True)
    for name, part in found.items():
        entries = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in part.items())
        (release / "recorded" / f"{name}.json").write_text("{\n" + ",\n".join(entries) + "\n}\n")


if __name__ == "__main__":
    commit, *unpacked = sys.argv[1:]
    if unpacked:
        record(HERE / commit, Path(unpacked[0]))
    else:
        with tempfile.TemporaryDirectory() as folder:
            archive = subprocess.check_output(["git", "archive", commit], cwd=HERE.parents[1])
            subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
            environment = os.environ | {"PYTHONPATH": f"{folder}/src"}
            subprocess.run([sys.executable, __file__, commit, folder], env=environment, check=True)
