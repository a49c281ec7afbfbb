"""The simplified three-phase Biot equation (Lee and Waite, 2008; Lee and Collett, 2009)."""

from clathra.physics.constants import Values
from clathra.physics.elastic import HYDRATE, Medium, gassmann, suspension

HYDRATE_SOFTNESS = 0.12
_REFERENCE_DEPTH = 100.0  # m


def stpbe(
    grains: Medium,
    fluid: Medium,
    porosity: Values,
    saturation: Values,
    consolidation: Values,
    softness: Values = HYDRATE_SOFTNESS,
    hydrate: Medium = HYDRATE,
) -> Medium:
    """Sediment whose hydrate stiffens the frame through an apparent porosity.

    ``phi_a = phi (1 - Sh) + eps phi Sh`` and ``b = phi_a (1 + alpha) / (1 + alpha phi_a)``, where
    ``consolidation`` is alpha (larger is softer) and ``softness`` is eps: 0 for hydrate that is
    all frame, 1 for hydrate that floats. With no hydrate this is Gassmann's equation.
    """
    apparent = porosity * (1 - saturation + softness * saturation)
    for_shear = consolidation * (1 + 2 * consolidation) / (1 + consolidation)
    dry_bulk = grains.bulk * (1 - apparent) / (1 + consolidation * apparent)
    dry_shear = grains.shear * (1 - apparent) / (1 + for_shear * apparent)
    fill = suspension([1 - saturation, saturation], [fluid, hydrate])
    return Medium(
        gassmann(dry_bulk, grains.bulk, fill.bulk, porosity),
        dry_shear,
        (1 - porosity) * grains.density + porosity * fill.density,
    )


def consolidation_at(
    depth: Values, at_reference: Values, reference_depth: Values = _REFERENCE_DEPTH
) -> Values:
    """Lee's depth law, ``alpha(z) = alpha0 (z0 / z) ** (1 / 3)``, for z > 0 below the seafloor."""
    return at_reference * (reference_depth / depth) ** (1 / 3)
