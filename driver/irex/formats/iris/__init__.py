"""Iris image records: IREX 08 and ISO/IEC 19794-6."""
