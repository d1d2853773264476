# snakemake --profile profiles/cluster-generic
# For any scheduler: put its own commands here and in status.sh. As it stands, it submits to Slurm.
# The submit command must print the job's id. mem_mb and runtime (minutes) grow on each retry.
executor: cluster-generic
jobs: 200
retries: 2
latency-wait: 60
local-cores: 1
cluster-generic-submit-cmd: >-
  sbatch --parsable --job-name flexhouse-{rule} --cpus-per-task {threads} --mem {resources.mem_mb}
  --time {resources.runtime} --output .snakemake/log/job-%j.out
cluster-generic-status-cmd: status.sh
cluster-generic-cancel-cmd: scancel
