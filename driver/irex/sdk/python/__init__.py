"""A matcher that is a Python class, run in a host with an interpreter of its choice."""
