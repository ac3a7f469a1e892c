"""What runs in the matcher's interpreter. It needs Python 3.9 and numpy, and nothing of irex."""
