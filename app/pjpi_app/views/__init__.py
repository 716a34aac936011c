"""One view per file. Each reads and steers a `State`, and knows nothing of the others."""
