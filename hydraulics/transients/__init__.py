"""Water hammer: the events, the devices that protect a line, and their simulation by the method of characteristics."""
