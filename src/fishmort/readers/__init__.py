"""What users' tables mean: ages, effort and catch, weights, age at size. `sources.read_any` opens each."""
