"""The `ctc` recipe: the speed of the CTC beam search beside pyctcdecode and flashlight-text."""
