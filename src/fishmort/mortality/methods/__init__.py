"""The methods that estimate M, with one folder for each family. `catalogue.py` lists them."""
