# Snakemake applies this to every run. It lets a killed run be started again with no clean-up.
rerun-incomplete: true
nolock: true  # the Snakefile takes a lock of its own, which ends with the process
