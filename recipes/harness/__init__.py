"""What all recipes share: running, resuming, timing and finding their data."""
