# snakemake --profile profiles/slurm
# Each job asks for the memory and run time that its batch needs, and for more on each retry.
executor: slurm
jobs: 200
retries: 2
latency-wait: 60
local-cores: 1
# default-resources: {slurm_partition: small, slurm_account: my_project}

# On a Slurm with no accounting database, Snakemake would wait for ever without these two:
# slurm-status-command: squeue
# slurm-no-account: true
