"""mediad-ctl: media-ctl's command line, carried out by the daemon."""
