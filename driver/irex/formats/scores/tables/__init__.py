"""What the columns of a table mean: the readings that may fit, and the evidence for each."""
