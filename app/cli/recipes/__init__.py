"""The `relisten recipe` commands, one for each experiment in `relisten.recipes`.

A command's docstring is its `--help` text, so it also credits the public data.
"""

from relisten.cli.recipes import embedded, language_models, neural
from relisten.cli.recipes.group import app

# Importing a module registers its commands.
__all__ = ["app", "embedded", "language_models", "neural"]
