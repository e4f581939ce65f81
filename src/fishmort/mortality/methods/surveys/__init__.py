"""The methods that estimate M from the total catch at age and surveys at age."""
