"""Engineering checks of a finished tree design, and its calculation note."""
