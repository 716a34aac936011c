"""One module per sub-command. They import heavy libraries inside `execute`, to keep `--help` quick."""
