"""What the recipes share: finding their data, resuming, timing, comparing second passes, and parts of reports."""
