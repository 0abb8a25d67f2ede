"""Ordered rewrite rules: the form in which normalisation and spelling-to-sound rules are written."""

import re
from collections.abc import Callable, Iterable

# A template with references such as \1, or a function of the match, as `re.sub` takes.
Replacement = str | Callable[[re.Match[str]], str]
Rule = tuple[re.Pattern[str], Replacement]


def rule(pattern: str, replacement: Replacement) -> Rule:
    """Compile a rule that replaces every match of a regular expression."""
    return re.compile(pattern), replacement


def apply_rules(rules: Iterable[Rule], text: str) -> str:
    """Apply each rule in turn, so that a later one sees what the earlier ones wrote."""
    for pattern, replacement in rules:
        text = pattern.sub(replacement, text)
    return text
