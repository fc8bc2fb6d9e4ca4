"""The public Python interface, which `pbcexp` exports."""
