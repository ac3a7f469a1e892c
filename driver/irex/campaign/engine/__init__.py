"""Naming the units of work, and running those that are not stored."""
