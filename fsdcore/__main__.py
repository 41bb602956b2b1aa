import sys

from fsdcore.cli import main

sys.exit(main())
