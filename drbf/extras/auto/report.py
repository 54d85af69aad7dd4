"""What ``auto`` found in one recording, in words."""

from dataclasses import dataclass

POOR_ARRAY = (
    "the sources are too far from plane waves on this array to trust their directions, so it "
    "passes what is nearest to the look direction; unless there are strong echoes, check the "
    "positions, the gains and the elevation"
)

NO_MODEL = "its model does not explain these data, so the weights are those of delay and sum"


def _counted(number: int, noun: str) -> str:
    return f"1 {noun}" if number == 1 else f"{number or 'no'} {noun}s"


@dataclass(frozen=True)
class Report:
    """The number of ``sources``, and whether the signal is among them (``signal_found``).

    ``noise`` names the noise's model, and ``impulses`` counts the snapshots that were left out.
    ``calibration_error`` is the root mean square error of an entry of the assumed steering vectors,
    and ``calibrated`` says whether the sources were used to correct the sensors. ``fallback`` is
    empty, or says why the model was not used. ``undecided`` says that the data left doubt about
    which waves are the signal, so that the model's weights were too great a risk. ``delay_and_sum``
    says that the weights are those of delay and sum, up to their scale.
    """

    sources: int
    signal_found: bool
    noise: str
    impulses: int = 0
    calibration_error: float = 0
    calibrated: bool = False
    fallback: str = ""
    undecided: bool = False
    delay_and_sum: bool = False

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
            parts.append("unsure which waves are the signal")
        if self.fallback:
            parts.append("fell back")
        if self.delay_and_sum and (self.undecided or self.fallback):
            parts.append("the weights are those of delay and sum")
        return "; ".join(parts)
