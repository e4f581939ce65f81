# yaml-language-server: $schema=../schemas/study.schema.json
# Does ageing a fixed number of fish from each length class bias the growth curve? See docs/size-studies.md.
model: growth
outdir: results/growth
replicates: 150
grid:
  alpha: [0.25, 0.75] # diffusion, cm a year: lengths at age vary by 10% and 17%
  sample_size: [250, 1000] # fish aged
strategies: [random, stratified]
estimators: [rings_at_length, least_squares]
settings:
  k: 0.25 # a year
  L_inf: 100 # cm
  mu0: 25 # mortality is mu0 / length: 0.25 a year at 100 cm
  survey_dates: [0.125, 0.875] # fractions of the year
  catch_size: 3000 # fish measured, from which those to age are taken
  stratum_width: 5 # cm
