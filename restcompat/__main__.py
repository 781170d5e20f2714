"""Lets `python -m restcompat` run the command line."""

from restcompat.cli.main import main

main()
