# yaml-language-server: $schema=../schemas/study.schema.json
# Which estimator is best? All are fitted to the same samples, and see the same noisy catch.
outdir: results/estimators
replicates: 100
grid:
  sample_size: [125, 500, 2000]
  catch_cv: [0.01, 0.05, 0.2] # the error in reported catch

# Survival takes the weighted sample. The others take the ss2 sample behind it.
strategies: [weighted]
estimators: [survival, multinomial, multinomial_catch, state_space, chapman_robson, regression]
