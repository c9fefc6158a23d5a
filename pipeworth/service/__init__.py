"""The web service. The server process only stores and queues studies; worker processes read and solve them."""
