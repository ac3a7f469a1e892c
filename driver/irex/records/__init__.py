"""Iris record files as pictures: describe, check, extract and convert."""
