"""What comparing runs needs to compute. No widgets."""
