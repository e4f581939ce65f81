"""How a fit ended."""

STATUSES = ("converged", "at_bound", "not_identified", "failed")
CONVERGED, AT_BOUND, NOT_IDENTIFIED, FAILED = range(4)  # compiled code's positions in STATUSES

Z_95 = 1.959963984540054  # standard errors in half a 95% interval
