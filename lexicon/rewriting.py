"""Ordered rewrite rules: the form in which normalisation and spelling-to-sound rules are written."""

import re
from collections.abc import Callable, Iterable

# A template with references such as \1, or a function of the match, as `re.sub` takes.
Replacement = str | Callable[[re.Match[str]], str]
Rule = tuple[re.Pattern[str], Replacement]
GuardedRules = tuple[re.Pattern[str], tuple[Rule, ...]]


def rule(pattern: str, replacement: Replacement) -> Rule:
    """Compile a rule that replaces every match of a regular expression."""
    return re.compile(pattern), replacement


def apply_rules(rules: Iterable[Rule], text: str) -> str:
    """Apply each rule in turn, so that a later one sees what the earlier ones wrote."""
    for pattern, replacement in rules:
        text = pattern.sub(replacement, text)
    return text


def guarded(guard: str, *rules: Rule) -> GuardedRules:
    """Group rules that can only match where the pattern `guard` does. One quick search then stands for all."""
    return re.compile(guard), rules


def apply_guarded_rules(groups: Iterable[GuardedRules], text: str) -> str:
    """Apply each group of rules in turn, if its guard is found."""
    for guard, rules in groups:
        if guard.search(text):
            text = apply_rules(rules, text)
    return text
