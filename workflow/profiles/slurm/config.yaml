# snakemake --profile workflow/profiles/slurm [--default-resources slurm_partition=... slurm_account=...]
executor: slurm
jobs: 100
cores: 2  # of one grouped job
local-cores: 1
latency-wait: 60
group-components: [render=20, audit=4]
slurm-status-command: squeue  # works with or without an accounting database
