"""wav2vec2 networks with a CTC output layer, run without PyTorch."""
