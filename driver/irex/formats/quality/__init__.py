"""The quality blocks, records and reports of ISO/IEC 29794-1."""
