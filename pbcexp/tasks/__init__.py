"""Stage 7: experiments that put the earlier stages together and return a `Result`."""
