"""What all other packages share: errors, reading text and documents, atomic writes, progress, and numba kernels."""
