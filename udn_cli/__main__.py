import sys

from udn_cli.main import main

sys.exit(main())
