"""``python -m peakshed``."""

from peakshed.cli import program

if __name__ == "__main__":
    program()
