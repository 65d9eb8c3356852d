"""``python -m perfrs``."""

from perfrs.cli import main

if __name__ == "__main__":
    main()
