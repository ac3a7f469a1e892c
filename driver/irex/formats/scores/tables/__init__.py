"""What a table's headings and cells mean, and its comparisons under one reading."""
