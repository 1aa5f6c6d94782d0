"""What the Snakemake workflow calls: its settings, its plan of jobs, and the jobs themselves."""
