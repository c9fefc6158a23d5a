"""Default values that the Python API, the command line and the service share."""

GAP = 0.001  # relative optimality gap
TIME_LIMIT = 300.0  # seconds

HOST, PORT = "127.0.0.1", 8000
QUEUE = 64  # maximum number of waiting runs
DEADLINE = 3600.0  # seconds for a run, a sweep or a budget
MEGABYTES = 2000  # memory limit of each worker
