"""Text as people save it: encodings, tables, TOML and XML."""
