"""What kind of file it is, and the kinds that are not text."""
