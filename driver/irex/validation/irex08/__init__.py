"""The checks, the starter and the acceptance test of a library of the IREX 08 plan."""
