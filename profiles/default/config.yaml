# Snakemake applies this to every run.
rerun-incomplete: true  # a killed run starts again with no clean-up
nolock: true  # the Snakefile takes a lock of its own, which ends with the process
rerun-triggers: [mtime]  # the least that it allows; the Snakefile judges by content, not by date
force-use-threads: true  # a rule only hands its job to a worker process
scheduler: greedy  # the default one needs a solver that does not run on Apple silicon
