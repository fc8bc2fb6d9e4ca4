"""`task=device_study`, and its baseline."""
