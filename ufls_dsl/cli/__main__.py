"""`python -m ufls_dsl.cli` is `ufls`, for where scripts are not on the path."""

import sys

from ufls_dsl.cli import main

if __name__ == "__main__":
    sys.exit(main())
