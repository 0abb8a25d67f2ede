"""Many recordings in one run: over processes or a cluster, resumably, with a failure costing one file."""
