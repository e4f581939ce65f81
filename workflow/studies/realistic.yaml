# yaml-language-server: $schema=../schemas/study.schema.json
# Does the interval hold when the data have a little of every error at once?
outdir: results/realistic
replicates: 400
grid:
  cohorts: [35] # 24 years of data
  ages: [12]
  sample_size: [500]
strategies: [weighted]
estimators: [survival, multinomial_catch, state_space]

# The heavy fishery is the paper's. The light one has a lower F, and effort that changes slowly.
scenarios:
  heavy (clean): {}
  heavy (ordinary errors): &ordinary
    effort_cv: 0.1
    F_cv: 0.1
    catch_cv: 0.1
    clustering: 0.005
    creep: 0.01
    ageing_cv: 0.05
    dome: 0.05
    drift: 0.05
  light (clean): &light
    M: {min: 0.1, max: 0.5}
    effort: 1000
    effort_wander: 0.4
    q: {min: 2e-4, max: 8e-4} # F from 0.2 to 0.8 at median effort
    recruitment: {median: 3e6, sigma: 0.594} # a CV of 0.65
    a50: {min: 2, max: 4}
    beta: {min: 1.5, max: 3}
  light (ordinary errors):
    <<: [*light, *ordinary]
