"""Keep the tests that need the guest's kernel out of a native run."""

import os

collect_ignore = [] if os.environ.get("MEDIAD_GUEST") else ["suite", "systemd"]
