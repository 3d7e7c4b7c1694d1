"""The range in which each friction law holds."""

import numpy as np

from aquagis.arrays import Array
from aquagis.hydraulics.friction import DarcyWeisbach, Law, PowerLaw
from aquagis.language import Phrase

__all__ = ["outside_range"]

# Hazen-Williams, after Guzmán (2019). Fair-Whipple is for the bores below it.
_SMALL, _LARGE, _FAST = 0.05, 1.83, 3.05
_COLD, _WARM = 10.0, 20.0
_SWAMEE_JAIN_REYNOLDS = 5000
_STILL = 1e-3  # m/s


def outside_range(law: Law, bore: Array, velocity: Array, temperature: float) -> list[Phrase]:
    """Return each way in which the pipes that flow are beyond the law, with how many are."""
    reasons: dict[str, Array | bool] = {}
    if isinstance(law, DarcyWeisbach):
        reasons["slow"] = law.explicit & (velocity * bore / law.viscosity < _SWAMEE_JAIN_REYNOLDS)
    else:
        if isinstance(law, PowerLaw):
            reasons["small"] = law.uses_c & (bore < _SMALL)
            reasons["large"] = (not law.uses_c) & (bore > _SMALL)
        reasons["huge"] = bore > _LARGE
        reasons["fast"] = velocity > _FAST
        reasons["temperature"] = not _COLD <= temperature <= _WARM
    counts = {
        name: np.count_nonzero(pipes & (velocity > _STILL)) for name, pipes in reasons.items()
    }
    return [
        Phrase(f"range-{name}", {"count": count, "temperature": temperature})
        for name, count in counts.items()
        if count
    ]
