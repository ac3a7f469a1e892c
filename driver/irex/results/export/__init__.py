"""A finished campaign's scores and records, in forms that other tools read."""
