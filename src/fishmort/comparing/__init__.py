"""`fishmort compare`: whether M has changed, or catch has gone missing, tested on copies of the stock."""
