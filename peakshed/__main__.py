"""``python -m peakshed``."""

from peakshed.cli import main

if __name__ == "__main__":
    main()
