"""What the editing views compute, without widgets."""
