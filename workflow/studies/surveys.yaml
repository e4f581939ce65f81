# yaml-language-server: $schema=../schemas/study.schema.json
# When can an assessment estimate M? docs/study-file.md defines each setting.
model: surveyed
outdir: results/surveys
replicates: 100
shard_size: 25 # a few long jobs waste less time than many short ones
estimators: [surveys, surveys_sam]
grid:
  history: [rise_and_fall] # of F. Add one_way and flat to try every error under them too

scenarios:
  clean: {history: &all [rise_and_fall, one_way, flat]}
  ordinary errors: &ordinary
    history: *all
    catch_cv: 0.1
    year_effect_cv: 0.2
    survival_cv: 0.1
    drift: 0.05
    ageing_cv: 0.05
    creep: 0.005
  short series:
    <<: *ordinary
    years: 24
    ages: 7
    sample_size: 250
    catch_sample_size: 500
  # Each of the rest is the clean stock with one large error.
  year effects: {year_effect_cv: 0.3}
  ageing error: {ageing_cv: 0.1}
  survey creep: {creep: 0.02}
  dome in the fishery: {dome: 0.15}
  dome in the surveys: {survey_dome: 0.15}
  unreported catch: {unreported: 0.3}
  rising unreported catch: {unreported_trend: 0.4}
  M falls with age: {M_decline: 0.5}
