"""``python -m xjmfa``."""

from xjmfa._cli.app import main

if __name__ == "__main__":
    main()
