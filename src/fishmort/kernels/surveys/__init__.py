"""M from the catch at age and surveys at age.

To use it, read `data` (what goes in), `parameters` (what can be held), `fitting` (the kinds of fit) and
`results` (what comes out). The models are in `equations`, and the compiled kernel in `laplace` and `band`.
"""
