"""The entry point of `python -m pipeworth`."""

from pipeworth.cli import main

main()
