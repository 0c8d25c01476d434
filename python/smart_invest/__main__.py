"""`python -m smart_invest` is the command `smart-invest`."""

from smart_invest._cli import main

if __name__ == "__main__":
    main()
