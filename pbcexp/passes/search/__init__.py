"""`optimize=max`: the search for fewer T rotations than merging leaves."""
