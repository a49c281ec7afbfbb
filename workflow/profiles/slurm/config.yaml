# Slurm. docs/clusters.md says how to name an account and a partition.
executor: slurm
jobs: 100
cores: 16  # the most that one job or group asks for; without it, the login node's count is the cap
retries: 2  # each doubles the job's memory and run time
latency-wait: 120  # seconds for a result to appear on a shared file system
groups: [short_jobs=together]  # the steps of one well or line go to the queue as one job
slurm-status-command: squeue  # works with no accounting database
slurm-init-seconds-before-status-checks: 10
