"""``python -m drbf`` is the command ``drbf``."""

from drbf.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
