"""Dynamic moduli from velocities, and the stress ratios of a rock with one set of fractures."""

import numpy as np

from clathra.physics.constants import GIGA, Array, Values
from clathra.physics.elastic import Medium

DHSR_CRITERION = 0.05  # below it, hydraulic fractures open as a network (Gray and others, 2012)


def youngs_modulus(rock: Medium) -> Values:
    """``E = 2 mu (1 + nu)``, in Pa."""
    return 2 * rock.shear * (1 + rock.poisson)


def dynamic_moduli(rock: Medium) -> dict[str, Values]:
    """Poisson's ratio, and Young's, bulk, shear and Lame's moduli in GPa."""
    return {
        "poisson_ratio": rock.poisson,
        "youngs_modulus_gpa": youngs_modulus(rock) / GIGA,
        "bulk_modulus_gpa": rock.bulk / GIGA,
        "shear_modulus_gpa": rock.shear / GIGA,
        "lame_constant_gpa": (rock.bulk - 2 * rock.shear / 3) / GIGA,
    }


def normal_weakness(epsilon: Values, rock: Medium) -> Values:
    """``|epsilon| / (2 g (1 - g))``, ``g = Vs^2 / Vp^2``: dry fractures, weak anisotropy."""
    g = (rock.vs / rock.vp) ** 2
    return np.abs(epsilon) / (2 * g * (1 - g))


def normal_compliance(weakness: Values, rock: Medium) -> Array:
    """``ZN = dN / ((lambda + 2 mu) (1 - dN))`` in 1/Pa; NaN for a weakness of 1 or more."""
    intact = np.where(weakness < 1, 1 - weakness, np.nan)
    return np.asarray(weakness / (rock.density * rock.vp**2 * intact))


def stress_ratios(youngs: Values, poisson: Values, compliance: Values) -> tuple[Values, Values]:
    """Least and greatest horizontal over vertical effective stress, with no lateral strain.

    ``nu (1 + nu) / D`` and ``nu (1 + E ZN + nu) / D``, where ``D = 1 + E ZN - nu^2``
    (Gray and others, 2012). With no fractures both are ``nu / (1 - nu)``.
    """
    softening = youngs * compliance
    scale = poisson / (1 + softening - poisson**2)
    return scale * (1 + poisson), scale * (1 + softening + poisson)


def dhsr(youngs: Values, poisson: Values, compliance: Values) -> Values:
    """The differential horizontal stress ratio, ``E ZN / (1 + E ZN + nu)``."""
    return youngs * compliance / (1 + youngs * compliance + poisson)
