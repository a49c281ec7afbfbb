# Slurm. docs/clusters.md says how to name an account and a partition.
executor: slurm
jobs: 100
cores: 16  # the most that one job or group asks for; without it, the login node's count is the cap
retries: 2  # each doubles the job's memory and run time
latency-wait: 120  # seconds for a result to appear on a shared file system
slurm-status-command: squeue  # works with no accounting database
slurm-init-seconds-before-status-checks: 10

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
