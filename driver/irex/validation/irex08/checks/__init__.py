"""Each check takes the evidence and gives a verdict."""
