"""The checks of a matcher that is written in Python, and its starter."""
