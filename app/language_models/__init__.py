"""The public functions behind the `lm` commands, which train, convert and measure LMs outside a model folder."""
