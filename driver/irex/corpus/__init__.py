"""Manifests and synthetic eyes."""

from irex.corpus.manifest import Entry, Manifest, read_manifest

__all__ = ["Entry", "Manifest", "read_manifest"]
