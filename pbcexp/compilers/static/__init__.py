"""The static compiler: one program of commuting measurements for all shots."""
