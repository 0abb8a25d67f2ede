"""The `streaming` recipe: accuracy, latency and memory on live speech, long recordings and batches."""
