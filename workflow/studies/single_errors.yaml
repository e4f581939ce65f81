# yaml-language-server: $schema=../schemas/study.schema.json
# The two fisheries of `realistic`, with one large error at a time.
outdir: results/single_errors
replicates: 400
grid:
  cohorts: [35] # 24 years of data
  ages: [12]
  sample_size: [500]
strategies: [weighted]
estimators: [survival, multinomial_catch, state_space]

scenarios:
  heavy (effort): {effort_cv: 0.2}
  heavy (F): {F_cv: 0.2}
  heavy (catch): {catch_cv: 0.2}
  heavy (creep): {creep: 0.02}
  heavy (clustering): {clustering: 0.02}
  heavy (ageing): {ageing_cv: 0.1}
  heavy (dome): {dome: 0.15}
  heavy (drift): {drift: 0.1}
  light (clean): &light
    M: {min: 0.1, max: 0.5}
    effort: 1000
    effort_wander: 0.4
    q: {min: 2e-4, max: 8e-4} # F from 0.2 to 0.8 at median effort
    recruitment: {median: 3e6, sigma: 0.594} # a CV of 0.65
    a50: {min: 2, max: 4}
    beta: {min: 1.5, max: 3}
  light (effort): {<<: *light, effort_cv: 0.2}
  light (F): {<<: *light, F_cv: 0.2}
  light (catch): {<<: *light, catch_cv: 0.2}
  light (creep): {<<: *light, creep: 0.02}
  light (clustering): {<<: *light, clustering: 0.02}
  light (ageing): {<<: *light, ageing_cv: 0.1}
  light (dome): {<<: *light, dome: 0.15}
  light (drift): {<<: *light, drift: 0.1}
