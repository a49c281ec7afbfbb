"""Physical constants, and the array types of the physics floor."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]
Values = Array | float

GRAVITY = 9.81  # m/s2
GAS_CONSTANT = 8.314462  # J/(mol K)
ATMOSPHERE = 101_325.0  # Pa
ZERO_CELSIUS = 273.15  # K
SEAWATER_DENSITY = 1030.0  # kg/m3, the mean over a water column
SEAWATER_VELOCITY = 1500.0  # m/s, the mean over a water column
METHANE_MOLAR_MASS = 0.016043  # kg/mol

KILO = 1e3
MEGA = 1e6
GIGA = 1e9
DECIBAR = 1e4  # Pa
INCH = 0.0254  # m
