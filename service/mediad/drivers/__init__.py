"""Each driver's habits, as one data file a family, and their loader."""
