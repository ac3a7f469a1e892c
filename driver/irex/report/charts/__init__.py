"""Kinds of figure. They take plain numbers, and know nothing of campaigns."""
