"""Projects, which list several studies and add them up."""
