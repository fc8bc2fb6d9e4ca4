"""The direct compiler: rotations applied as gates, with no gadget."""
