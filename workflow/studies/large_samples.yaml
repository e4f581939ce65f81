# yaml-language-server: $schema=../schemas/study.schema.json
# The range of sample sizes in the paper's 2014 draft: 1,000 to 10,000 fish a year.
outdir: results/large_samples
grid:
  sample_size: [1000, 2000, 4000, 6000, 8000, 10000]
