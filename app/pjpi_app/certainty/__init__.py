"""What a result says about its own reliability, without widgets."""
