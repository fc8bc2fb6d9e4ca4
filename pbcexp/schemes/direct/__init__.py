"""A direct program has its gates already. Here they are counted, listed and written out."""
