"""What a field's text gains with a neural engine, beside other recognisers."""
