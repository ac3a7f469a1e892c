"""Foreign code in a confined process, under limits of time and memory. It knows no API.

`bundle` hashes and copies what the code may read. `supervisor` keeps a `host` alive for calls into
it, and `program` runs a whole program. `machine` tells the machine's faults from the vendor's.
"""
