"""python -m mediad"""

from mediad.cli.main import main

raise SystemExit(main())
