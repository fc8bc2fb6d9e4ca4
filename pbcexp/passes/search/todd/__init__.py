"""TOHPE and FastTODD: shrink a set of commuting T rotations, seen as binary vectors."""
