"""`python -m spin2`: the same as `spin2`."""

import sys

from spin2.cli import main

if __name__ == "__main__":
    sys.exit(main())
