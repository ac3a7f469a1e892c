"""The results folder: its store, tables and provenance. It writes and reads, and runs nothing."""
