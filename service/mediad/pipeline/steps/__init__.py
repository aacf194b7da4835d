"""One class for each kind of setting. Single setters, transactions and undo all run these."""
