"""Executables with the calling signature of ICE 2006."""
