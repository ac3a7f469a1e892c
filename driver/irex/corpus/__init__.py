"""Manifests, folder layouts and synthetic eyes."""

from irex.corpus.check import CorpusCheck, CorpusFinding, check_corpus
from irex.corpus.manifest import Entry, Manifest, read_manifest
from irex.corpus.scan import CorpusScan, scan_corpus

__all__ = [
    "CorpusCheck",
    "CorpusFinding",
    "CorpusScan",
    "Entry",
    "Manifest",
    "check_corpus",
    "read_manifest",
    "scan_corpus",
]
