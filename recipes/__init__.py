"""Experiments and benchmarks that measure relisten from scratch.

Each recipe is a folder whose `experiment.run` returns the results and whose `report.report` turns them into tables
and plots. `harness/` holds what the recipes share, and `harness/running.py` lists them.
"""
