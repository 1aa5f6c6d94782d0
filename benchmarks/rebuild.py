"""The whole pipeline from nothing beside R's time for one study; compile times; memory."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import fit_many

SNAKEFILE = Path(__file__).parents[1] / "Snakefile"
CORES, R_FITS = 2, 910_000


def measure(command: list[str], folder: str, cache: str) -> tuple[float, float]:
    """Seconds, and the most megabytes that any one process held."""
    began, environment = time.perf_counter(), os.environ | {"NUMBA_CACHE_DIR": cache}
    with open(Path(folder, "output.log"), "w+") as log:
        process = subprocess.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(Path(log.name).read_text())
    return time.perf_counter() - began, usage.ru_maxrss / (
        2**20 if sys.platform == "darwin" else 2**10
    )


def snakemake(*arguments: str) -> list[str]:
    return [
        sys.executable,
        "-m",
        "snakemake",
        "--snakefile",
        str(SNAKEFILE),
        "--cores",
        str(CORES),
        *arguments,
    ]


def main() -> None:
    allowed = fit_many.main() * R_FITS / CORES
    print(f"\nR would need {allowed:.0f} s on {CORES} cores for gitifar2016's {R_FITS:,} fits")
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as cache:
        call = [sys.executable, "-c", "import compoundlife; compoundlife.fit([1, 2, 4], 'lfrp')"]
        for state in ("empty", "filled"):
            print(f"A first fit, {state} compile cache: {measure(call, folder, cache)[0]:.1f} s")
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as cache:
        for state in ("empty", "filled"):
            shutil.rmtree(Path(folder, "results"), ignore_errors=True)
            seconds, memory = measure(snakemake(), folder, cache)
            print(
                f"Whole pipeline, {state} compile cache: {seconds:.0f} s, which is "
                f"{seconds / allowed:.2f} of R's time; {memory:.0f} MB"
            )
        for replicates in (10_000, 100_000):
            setting = f"studies={{gitifar2016: {{replicates: {replicates}}}}}"
            target = "results/gitifar2016/simulation/summary.csv"
            command = snakemake(target, "--forcerun", "simulate_samples", "--config", setting)
            seconds, memory = measure(command, folder, cache)
            print(
                f"gitifar2016's study, {replicates:,} replicates: {seconds:.0f} s; {memory:.0f} MB"
            )


if __name__ == "__main__":
    main()
