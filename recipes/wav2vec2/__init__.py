"""The CTC engine beside transformers with pyctcdecode, and the fitting of its constants."""
