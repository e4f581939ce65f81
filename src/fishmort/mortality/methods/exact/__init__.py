"""The methods that take effort as an exact measure of F: survival and the two multinomials."""
