"""The text of Stim, with the non-Clifford gates that Clifft adds to it."""
