# snakemake --profile workflow/profiles/slurm [--default-resources slurm_partition=... slurm_account=...]
executor: slurm
jobs: 100
cores: 2  # of one grouped job
local-cores: 1
latency-wait: 60
group-components: [fit=10, hazard=10, render=30, audit=4]
retries: 2  # each with more memory and time
slurm-status-command: squeue  # works with or without an accounting database
