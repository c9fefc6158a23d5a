"""The constants of EPANET's file format that its reader and its writer share."""

import math

NOTE = "pipeworth "  # prefix of the comments in which an exported file keeps extra data
REFERENCE_VISCOSITY = 1.1e-5 * 0.3048**2  # m²/s; EPANET's viscosity is a multiple of this
MINOR_LOSS = 0.02517 * math.pi**2 * (9.80665 / 0.3048) / 8  # the true K that is equivalent to K = 1 in EPANET
