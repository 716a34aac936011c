"""Planning a sweep of the weights, and tracing its curves, without widgets."""
