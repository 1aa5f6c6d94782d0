"""Record a release: `python tests/releases/record.py COMMIT`, with the locked environment.

The folder named for the commit must already hold its program.py, save_fits.py, commands.txt,
mine.yaml, corrections.yaml and files. The release's own code, unpacked from git, writes the rest.
No record is edited afterwards.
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
    (release / "fits").mkdir(exist_ok=True)
    subprocess.run([sys.executable, release / "save_fits.py", release / "fits"], check=True)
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
