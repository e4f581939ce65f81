# Snakemake reads this for every run. It looks for it here, beside the Snakefile.

# fishmort locks the output folder itself, with a lock that cannot outlive a killed run.
nolock: true
rerun-incomplete: true

# File names carry a hash of the settings and the code, so Snakemake's own records are not needed to spot a change.
rerun-triggers: [mtime]

scheduler: greedy
