"""The same as `l2r evaluate`."""

import sys

from l2r.cli.main import main

if __name__ == "__main__":
    main(["evaluate", *sys.argv[1:]])
