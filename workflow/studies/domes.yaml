# yaml-language-server: $schema=../schemas/study.schema.json
# What does a dome do to each method for surveys? docs/study-file.md defines each setting.
model: surveyed
outdir: results/domes
replicates: 100
shard_size: 25
estimators: [surveys, surveys_free, surveys_sam]
grid:
  history: [rise_and_fall]
settings: # ordinary errors
  catch_cv: 0.1
  year_effect_cv: 0.2
  survival_cv: 0.1
  drift: 0.05
  ageing_cv: 0.05
  creep: 0.005
scenarios:
  flat top: {}
  domes in both: {dome: 0.25, survey_dome: 0.25}
  dome in the fishery: {dome: 0.25}
  dome in the surveys: {survey_dome: 0.25}
