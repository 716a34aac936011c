"""The dashboard for `panel serve app --address 127.0.0.1`. Options follow `--args`."""

import sys

from pjpi_app.server.page import page_from_arguments

page_from_arguments(sys.argv[1:]).servable(title="pjpi")
