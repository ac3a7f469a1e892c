"""Foreign code in a confined process, under limits of time and memory. It knows no API."""
