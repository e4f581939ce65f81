"""The integrated age-, size- and age-size-structured model.

The modules here read and check a model. Those in `engine` run it, and only they import JAX.
"""
