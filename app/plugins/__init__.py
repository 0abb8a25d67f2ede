"""Plugins for the tools that people already run: recognisers with a prompt, transformers, and KenLM's users."""
