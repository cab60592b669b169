"""`python -m moodynet`"""

from moodynet.cli.main import main

raise SystemExit(main())
