"""How far the class over-rates itself, estimated from the random sample."""

import math
from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Overrating:
    mean: float  # self-grade minus mark
    low: float  # of the 95% interval; nan where the sample shows no spread
    high: float
    sample: int
    reviewed: int

    @property
    def has_interval(self) -> bool:
        return not math.isnan(self.low)


def assessed_marks(scores: pd.DataFrame, scale: float) -> pd.Series:
    """What the work is worth: with people's corrections, but no penalty and no self-grade."""
    return scores.mark.where(
        scores.overridden, (scores.points / scores.max_points).clip(upper=1) * scale
    )


def overrating(scores: pd.DataFrame, scale: float) -> Overrating | None:
    gaps = (scores.self_mark - assessed_marks(scores, scale)).dropna()
    sample = gaps[scores.audit_random[gaps.index]]
    if sample.empty:
        return None
    size, mean, reach = len(sample), float(sample.mean()), math.nan
    if sample.round(6).nunique() > 1:
        from scipy.special import stdtrit

        # Student's t, for a sample drawn without replacement from those who graded themselves.
        error = float(sample.std()) * math.sqrt((1 - size / len(gaps)) / size)
        reach = float(stdtrit(size - 1, 0.975)) * error
    reviewed = int(scores.reviewed[sample.index].sum())
    return Overrating(mean, mean - reach, mean + reach, size, reviewed)
