"""The `adaptation` recipe: what a little text, hotwords and speaker adaptation gain over the stock model."""
