"""Settings of the synthetic survey, and where its lines and wells lie."""

from pydantic import Field

from clathra.physics.settings import Settings

ORIGIN_M = (672_000.0, 4_010_000.0)  # the middle of the block
CRS = "EPSG:32652"  # UTM zone 52 N
LINES = {
    "L1": ((-3100.0, 300.0), (3100.0, 300.0)),
    "L2": ((-600.0, -2600.0), (-600.0, 2600.0)),
    "L3": ((-1300.0, -2300.0), (2900.0, 1900.0)),
}
WELLS = {"UB-1": (-600.0, 300.0), "UB-2": (1000.0, 0.0), "UB-3": (-600.0, 2050.0)}  # UB-3 is dry
SEAFLOOR_LOG_DEPTH_M = {"UB-1": 0.0, "UB-2": 2071.0, "UB-3": 0.0}


class DemoSettings(Settings):
    """The survey that the demo's rules generate under results/demo/."""

    earth_seed: int = Field(0, ge=0, description="Seeds the beds, the patches and the noise.")
