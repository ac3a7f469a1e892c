"""The readings that may fit a table, the evidence for each, and which is used."""
