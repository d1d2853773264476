"""What the Snakefile calls, and what its jobs run."""
