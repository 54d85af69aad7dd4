"""What ``auto`` found in one recording, in words."""

from dataclasses import dataclass

POOR_ARRAY = (
    "the sources are too far from plane waves on this array to trust their directions, so it "
    "passes what is nearest to the look direction; check the positions and the calibration"
)


@dataclass(frozen=True)
class Report:
    """The number of ``sources``, and whether the signal is among them (``signal_found``).

    ``noise`` names the noise's model, and ``impulses`` counts the snapshots that were left out.
    ``calibration_error`` is the root mean square error of an entry of the assumed steering vectors,
    and ``calibrated`` says whether the sources were used to correct the sensors. ``fallback`` is
    empty, or says why the model was not used.
    """

    sources: int
    signal_found: bool
    noise: str
    impulses: int
    calibration_error: float
    calibrated: bool
    fallback: str

    def __str__(self) -> str:
        sources = f"{self.sources or 'no'} source{'s' * (self.sources != 1)}"
        parts = [sources + ", none in the sector" * (self.sources > 0 and not self.signal_found)]
        parts.append(f"{self.noise} noise")
        if self.impulses:
            parts.append(f"{self.impulses} impulse{'s' * (self.impulses > 1)} left out")
        if self.sources:
            corrected = ", corrected from the sources" * self.calibrated
            parts.append(f"calibration error {self.calibration_error:.0%}{corrected}")
        return "; ".join(parts + ["fell back"] * bool(self.fallback))
