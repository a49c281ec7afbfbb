"""Running under Snakemake: reruns, resuming, cluster groups, and what a run prints."""
