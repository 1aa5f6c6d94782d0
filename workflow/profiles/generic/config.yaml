# For any other scheduler. The command below is for PBS; give your own on the command line, as in
#   snakemake --profile workflow/profiles/generic --cluster-generic-submit-cmd "bsub -n {threads} ..."
executor: cluster-generic
cluster-generic-submit-cmd: >-
  qsub -V -j oe -o logs -l select=1:ncpus={threads}:mem={resources.mem_mb}mb
  -l walltime=00:{resources.runtime}:00
cluster-generic-status-cmd: status.sh  # these two know qsub, sbatch and bsub
cluster-generic-cancel-cmd: cancel.sh
jobs: 100
cores: 2  # of one grouped job
local-cores: 1
latency-wait: 60
group-components: [fit=10, hazard=10, render=30, audit=4]
retries: 2  # each with more memory and time
