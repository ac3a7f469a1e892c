"""Scores in one file and their classes in another, as in Kaldi, VoxCeleb and NIST's SRE."""
