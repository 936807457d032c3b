"""`python -m fjspf`."""

import sys

from fjspf._cli import main

if __name__ == "__main__":
    sys.exit(main())
