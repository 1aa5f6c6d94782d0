# For any other scheduler. The command below is for PBS; give your own on the command line, as in
#   snakemake --profile workflow/profiles/generic --cluster-generic-submit-cmd "bsub -n {threads} ..."
executor: cluster-generic
cluster-generic-submit-cmd: >-
  qsub -V -j oe -o logs -l select=1:ncpus={threads}:mem={resources.mem_mb}mb
  -l walltime=00:{resources.runtime}:00
jobs: 100
cores: 2  # of one grouped job
local-cores: 1
latency-wait: 60
group-components: [render=20, audit=4]
