"""What the Snakemake workflow calls: its configuration, its steps and the running of them."""
