"""Derive, emit and compile every stale gauge in gauges/, or the one given: the same as `spin2 build`."""

import sys

from spin2.cli import main

if __name__ == "__main__":
    sys.exit(main(["build", *sys.argv[1:]]))
