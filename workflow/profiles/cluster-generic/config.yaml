# Any queue that takes a script and prints its id. Copy this folder and keep one set of commands.
# The status command is given the id, and prints running, success or failed. Without one, a job
# that the queue kills is waited for forever.
executor: cluster-generic
jobs: 100
cores: 16  # the most that one job or group asks for; without it, the login node's count is the cap
retries: 2  # each doubles the job's memory and run time
latency-wait: 120  # seconds for a result to appear on a shared file system
groups: [short_jobs=together]  # the steps of one well or line go to the queue as one job

# Slurm. A job that squeue has forgotten is looked up with sacct; a silent controller is waited for.
cluster-generic-submit-cmd: >-
  sbatch --parsable --output=.snakemake/log/cluster-%j.out --cpus-per-task={threads}
  --mem={resources.mem_mb} --time={resources.runtime}
cluster-generic-status-cmd: >-
  status() {
  id=${1%%;*};
  state=$(squeue --noheader --states=all --jobs="$id" --format=%T 2>&1);
  case $state in ""|*"Invalid job id"*)
  state=$(sacct --noheader --allocations --parsable2 --jobs="$id" --format=State 2>/dev/null);;
  esac;
  case $state in
  COMPLETED*) echo success;;
  ""|BOOT_FAIL*|CANCELLED*|DEADLINE*|FAILED*|NODE_FAIL*|OUT_OF_MEMORY*|PREEMPTED*|TIMEOUT*) echo failed;;
  *) echo running;;
  esac; }; status
cluster-generic-cancel-cmd: scancel

# PBS Professional (untested)
# cluster-generic-submit-cmd: >-
#   qsub -V -j oe -o .snakemake/log/ -l select=1:ncpus={threads}:mem={resources.mem_mb}mb
#   -l walltime=00:{resources.runtime}:00
# cluster-generic-status-cmd: >-
#   status() { case $(qstat -xf "$1") in
#   *"Exit_status = 0"*) echo success;; *"job_state = F"*) echo failed;; *) echo running;;
#   esac; }; status
# cluster-generic-cancel-cmd: qdel

# LSF (untested; it assumes that the site counts memory in MB)
# cluster-generic-submit-cmd: >-
#   submit() {{ bsub -o .snakemake/log/cluster-%J.out -n {threads} -W {resources.runtime}
#   -R "span[hosts=1] rusage[mem={resources.mem_mb}]" <"$1" | grep -o "[0-9][0-9]*" | head -n 1; }}; submit
# cluster-generic-status-cmd: >-
#   status() { case $(bjobs -noheader -o stat "$1" 2>&1) in
#   DONE*) echo success;; EXIT*|*"not found"*) echo failed;; *) echo running;;
#   esac; }; status
# cluster-generic-cancel-cmd: bkill
