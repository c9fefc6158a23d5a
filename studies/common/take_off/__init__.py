"""The quantity take-off that every kind of system shares."""
