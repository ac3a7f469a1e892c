"""Libraries with the C API of IREX 08."""
