"""What ``auto`` found in one recording, in words."""

from dataclasses import dataclass

POOR_ARRAY = (
    "the sources are too far from plane waves on this array to trust their directions, so it "
    "passes what is nearest to the look direction; unless there are strong echoes, check the "
    "positions, the gains and the elevation"
)


def _counted(number: int, noun: str) -> str:
    return f"1 {noun}" if number == 1 else f"{number or 'no'} {noun}s"


@dataclass(frozen=True)
class Report:
    """The number of ``sources``, and whether the signal is among them (``signal_found``).

    ``noise`` names the noise's model, and ``impulses`` counts the snapshots that were left out.
    ``calibration_error`` is the root mean square error of an entry of the assumed steering vectors,
    and ``calibrated`` says whether the sources were used to correct the sensors. ``fallback`` is
    empty, or says why the model was not used. ``undecided`` says that the data left doubt about
    which waves are the signal, so that weights nearer to delay and sum were the lesser risk.
    """

    sources: int
    signal_found: bool
    noise: str
    impulses: int
    calibration_error: float
    calibrated: bool
    fallback: str
    undecided: bool = False

    def __str__(self) -> str:
        parts = [_counted(self.sources, "source"), f"{self.noise} noise"]
        if self.sources and not self.signal_found:
            parts[0] += ", none in the sector"
        if self.impulses:
            parts.append(f"{_counted(self.impulses, 'impulse')} left out")
        if self.sources:
            parts.append(f"calibration error {self.calibration_error:.0%}")
        if self.calibrated:
            parts[-1] += ", corrected from the sources"
        if self.undecided:
            parts.append("unsure which waves are the signal, so it stays near delay and sum")
        if self.fallback:
            parts.append("fell back")
        return "; ".join(parts)
