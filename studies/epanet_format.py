"""The constants of EPANET's file format that its reader and its writer share."""

import math

NOTE = "pipeworth "  # starts the comment that holds a note
REFERENCE_VISCOSITY = 1.1e-5 * 0.3048**2  # m²/s, which EPANET's is relative to
MINOR_LOSS = 0.02517 * math.pi**2 * (9.80665 / 0.3048) / 8  # the true K that loses as much as EPANET's K of 1
