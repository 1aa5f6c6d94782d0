"""Profile limits on small censored samples, against tests/slow_profile.py's brute force."""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "tests"))

from slow_profile import judge

if __name__ == "__main__":
    first, stop = map(int, sys.argv[1:] or (0, 2400))
    tally = Counter()
    with ProcessPoolExecutor() as pool:
        for seed, verdicts in enumerate(pool.map(judge, range(first, stop), chunksize=5), first):
            tally["samples with an estimate"] += bool(verdicts)
            for verdict, detail in verdicts:
                tally[verdict] += 1
                if verdict in ("wrong", "missing"):
                    print(f"seed {seed}: {verdict}: {detail}", flush=True)
    print(dict(tally))
    sys.exit(tally["wrong"] > 0)
