"""Running a study under Snakemake: what the rules ask, what their jobs do, and how a run is started."""
