"""The operating models, one a module, and the parts that they share."""
