"""The same as `l2r train`."""

import sys

from l2r.cli.main import main

if __name__ == "__main__":
    main(["train", *sys.argv[1:]])
