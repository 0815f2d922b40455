"""Where each printed item is found among the engine's results.

These modules only pick, relabel and do the publications' own simple arithmetic. A result may
hold more than is printed, since entries are matched by label.
"""

from bvlab.published.computed import (
    cantet_et_al_1992,
    cantet_schaeffer_smith_1992,
    cantet_smith_1991,
    notes_ch16,
    van_vleck_1990,
)

COMPUTATIONS = {
    "notes_ch16": notes_ch16.compute,
    "van_vleck_1990": van_vleck_1990.compute,
    "cantet_et_al_1992": cantet_et_al_1992.compute,
    "cantet_schaeffer_smith_1992": cantet_schaeffer_smith_1992.compute,
    "cantet_smith_1991": cantet_smith_1991.compute,
}
