"""The hazard likelihood of Kienzle (2016), and what is inferred from it."""
