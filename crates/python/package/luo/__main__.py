"""The `luo` command."""

import sys

from . import _engine


def main() -> int:
    return 0 if _engine.main(["luo", *sys.argv[1:]], [sys.executable, "-m", "luo"]) else 1


if __name__ == "__main__":
    sys.exit(main())
