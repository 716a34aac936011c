"""`python -m pjpi_app` is the `pjpi` command."""

import sys

from pjpi_app.cli import main

sys.exit(main())
