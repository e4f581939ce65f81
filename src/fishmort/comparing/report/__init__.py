"""The findings, figures and page of a comparison."""
