"""`python -m pbcexp`."""

from pbcexp.runners.cli import main

if __name__ == "__main__":
    main()
