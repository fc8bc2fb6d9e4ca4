"""The start, the end and the summary of a sweep."""
