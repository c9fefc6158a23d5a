"""Engineering checks of a finished line design, and its calculation note."""
