"""`python -m relisten`."""

from relisten.cli import main

main()
