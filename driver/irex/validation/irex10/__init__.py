"""The checks of an IREX 10 library, and its starter."""
