"""The files that `irex sdk init --python` writes."""
