# Stock Synthesis's test model "Simple" (nmfs-ost/ss3-test-models, CC0), fitted from distant starting values.
#   fishmort assess tests/peer/ss3_fit.yaml --data-dir ../shared/data/ss3-simple
# Sizes are in cm, weights in kg, numbers in thousands, and so biomass and catch in tonnes.
title: Stock Synthesis's Simple model, fitted
structure: age
years: [1971, 2001]
max_age: 40
size_classes: {lower: 10, upper: 96, width: 2}
sexes: 2

M: 0.1
growth:
  L_inf: {female: 72.94632, male: 70.35761}
  k: {female: 0.14724, male: 0.163476}
  size_at_age: {L0: 21.6591, cv: 0.1, mid_year: true}
weight: {a: 2.44e-6, b: 3.34694}
maturity:
  size: {form: logistic, inflection: 55, width: 11.777756}  # a slope of 0.25 is a width of ln(19) / 0.25

recruitment:
  log_R0: {start: 10, bounds: [6, 14]}
  steepness: 0.573835
  sigma: 0.6
  deviations:
    years: [1971, 2001]
    values: {start: 0, bounds: [-5, 5]}

fleets:
  fishery:
    type: fishery
    selectivity:
      size:
        form: logistic
        inflection: {start: 40, bounds: [19, 80]}
        width: {start: 10, bounds: [0.5, 60]}
  survey:
    type: survey
    selectivity:
      size:
        form: logistic
        inflection: {start: 50, bounds: [19, 70]}
        width: {start: 15, bounds: [0.5, 60]}
    index:
      units: mass
      q: {start: 1, bounds: [1e-3, 1e3]}
  recruit_survey:
    type: survey
    selectivity:
      age: {form: given, values: [1, 0]}
    index:
      units: numbers
      q: {start: 0.01, bounds: [1e-7, 10]}

data:
  catch: catch.csv
  index: index.csv
  sizes: sizes.csv
