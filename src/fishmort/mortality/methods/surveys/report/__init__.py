"""The findings, figures and page of a fit to surveys."""
