"""The few lines that a run prints: its stages as they finish, and an ending."""

import csv
import os
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from pathlib import Path
from typing import Any

from compoundlife.pipeline.plan import INDEX, STAGES
from compoundlife.pipeline.worker import FAILED

WANTED = "COMPOUNDLIFE_PROGRESS"  # the variable by which `reproduce` asks for it
_over = threading.Event()
_followers: list[threading.Thread] = []


def follow(stages: Mapping[Hashable, str], is_finished: Callable[[Any], bool]) -> None:
    """Until `finish`, print each stage when it is done. A terminal also has a running count."""
    totals, began, is_terminal = Counter(stages.values()), time.monotonic(), sys.stdout.isatty()
    waiting, wipe = [stage for stage in STAGES if totals[stage]], "\r\x1b[K" * is_terminal
    print(f"Jobs to run: {', '.join(f'{stage} {totals[stage]}' for stage in waiting)}.", flush=True)

    def watch() -> None:
        is_last = False
        while not is_last:
            is_last = _over.wait(0.25)
            done = Counter(stage for job, stage in stages.items() if is_finished(job))
            seconds = time.monotonic() - began
            for stage in [stage for stage in waiting if done[stage] == totals[stage]]:
                waiting.remove(stage)
                print(f"{wipe}  {stage:<13} done at {seconds:4.0f} s", flush=True)
            count = f"  {done.total()} of {totals.total()} jobs, {seconds:.0f} s"
            print(wipe + count * (is_terminal and not is_last), end="", flush=True)

    _followers.append(threading.Thread(target=watch, daemon=True))
    _followers[-1].start()


def finish() -> None:
    _over.set()
    for follower in _followers:
        follower.join()


def ending(since: float, is_whole: bool) -> list[str]:
    """What was built since then, and after a whole run the audit's headline and its page."""
    logs = _logs(since)
    items = [log.name for log in logs if log.parent.name == "render_item"]
    figures = sum("_figure" in name for name in items)
    lines = [
        f"Built in results/ by {len(logs)} jobs: {len(items) - figures} tables, {figures} figures."
        if logs
        else "Everything asked for is up to date."
    ]
    return lines + (_headline() if is_whole else [])


def _headline() -> list[str]:
    lines = [f"Open {INDEX}"]
    if os.path.isfile("results/audit/cells.csv"):
        cells, claims = (_verdicts(name) for name in ("cells", "claims"))
        wrong = cells["explained"] + cells["differs"]
        lines.insert(
            0,
            f"Audit: of {cells.total():,} printed numbers, {cells['reproduced']:,} are reproduced "
            f"and {wrong:,} are not; of {claims.total()} claims, {claims['holds']} hold and "
            f"{claims['fails']} fail. The rest are undecided.",
        )
    return lines


def _verdicts(name: str) -> Counter[str]:
    with open(f"results/audit/{name}.csv", encoding="utf-8", newline="") as stream:
        return Counter(row["verdict"] for row in csv.DictReader(stream))


def failures(since: float) -> list[str]:
    """Each job that has failed since then, with its cause and its log."""
    lines = []
    for log in _logs(since):
        last = log.read_text(encoding="utf-8", errors="replace").rstrip().rpartition("\n")[2]
        if last.startswith(FAILED):
            job = " ".join(log.relative_to("logs").with_suffix("").parts)
            lines += [f"The job {job} failed: {last.removeprefix(FAILED)}", f"  Its log is {log}"]
    return lines


def _logs(since: float) -> list[Path]:
    logs = (log for log in sorted(Path("logs").rglob("*.log")) if log.name != "snakemake.log")
    return [log for log in logs if log.stat().st_mtime >= since]
