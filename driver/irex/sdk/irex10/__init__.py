"""Libraries with the C++ interface of IREX 10, which make templates and search galleries."""
