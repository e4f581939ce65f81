# Snakemake reads this for every run. It looks for it here, beside the Snakefile.

# fishmort locks the output folder itself, with a lock that cannot outlive a killed run.
nolock: true
rerun-incomplete: true

# File names carry a hash of the settings and the code, so a change always shows in a job's input files.
rerun-triggers: [mtime, input]

# On a large run some job always dies. One that failed by its own doing fails again at once.
retries: 3
keep-going: true

# A job's files are whole or absent. What Snakemake would remove after a failure could be the user's own.
keep-incomplete: true

scheduler: greedy
