"""The dashboard, with searches that wait after their first answer until they are stopped."""

import sys

from fsdcore.cli import main
from fsdcore.ui.frame import jobs
from tests.searches import waits_at_first_answer

if __name__ == "__main__":
    jobs.solve_with_updates = waits_at_first_answer
    sys.exit(main())
