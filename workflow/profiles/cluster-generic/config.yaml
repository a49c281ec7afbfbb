# Any queue that takes a script and prints its id. Copy this folder and keep one pair of commands.
executor: cluster-generic
jobs: 100
cores: 16  # the most that one job or group asks for; without it, the login node's count is the cap
retries: 2  # each doubles the job's memory and run time
latency-wait: 120  # seconds for a result to appear on a shared file system

# Slurm
cluster-generic-submit-cmd: >-
  sbatch --parsable --output=.snakemake/log/cluster-%j.out --cpus-per-task={threads}
  --mem={resources.mem_mb} --time={resources.runtime}
cluster-generic-cancel-cmd: scancel

# PBS Professional (untested)
# cluster-generic-submit-cmd: >-
#   qsub -V -j oe -o .snakemake/log/ -l select=1:ncpus={threads}:mem={resources.mem_mb}mb
#   -l walltime=00:{resources.runtime}:00
# cluster-generic-cancel-cmd: qdel

# LSF (untested; it assumes that the site counts memory in MB)
# cluster-generic-submit-cmd: >-
#   bsub -o .snakemake/log/cluster-%J.out -n {threads} -W {resources.runtime}
#   -R "span[hosts=1] rusage[mem={resources.mem_mb}]" <

# Each group's short jobs go to the queue as one, for each well, line or model.
groups:
  - read_well=well
  - compensate_density=well
  - condition_logs=well
  - interpret_well=well
  - compute_stress=well
  - draw_well=well
  - draw_borehole=well
  - calibrate_tool=tool
  - draw_density_tool=tool
  - analyse_plugs=plugs
  - draw_plugs=plugs
  - take_stack=line
  - describe_stack=line
  - join_chunks=line
  - draw_shots=line
  - pick_horizons=line
  - draw_horizons=line
  - invert_line=line
  - convert_velocity=line
  - draw_inversion=line
  - compare_line=line
  - draw_comparison=line
  - measure_avo=model
  - draw_model=model
  - calibrate_columns=totals
  - assess=totals
  - compare_scenarios=totals
  - draw_assessment=totals
  - draw_validation=totals
  - record_provenance=totals
  - write_report=totals
