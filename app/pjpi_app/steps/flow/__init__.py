"""The pages of a flow model: setting it up under Invert, and its results."""
