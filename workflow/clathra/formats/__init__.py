"""Reading and writing files. Units are converted here and nowhere else."""
