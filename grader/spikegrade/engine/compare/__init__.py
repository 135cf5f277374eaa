"""Comparators: does a returned value agree with the expected one, and if not, how does it differ?

Nothing here does I/O or needs more than numpy and scipy.stats.
"""

from .base import Comparator, Diagnosis, Inputs, Malformed
from .bursts import Bursts
from .curves import Curve, Trace
from .filters import Filter
from .fixed_points import FixedPoints
from .fluctuations import Fluctuations
from .overlay import Overlay
from .parts import Each
from .poisson import PoissonTrain
from .scalars import Angle, Label, Scalar
from .seeding import Seeded
from .spike_trains import FiringRate, SpikeCount, SpikeTimes
from .spiking_trace import SpikingTrace
from .waveforms import Waveform

__all__ = [
    "Angle",
    "Bursts",
    "Comparator",
    "Curve",
    "Diagnosis",
    "Each",
    "Filter",
    "FiringRate",
    "FixedPoints",
    "Fluctuations",
    "Inputs",
    "Label",
    "Malformed",
    "Overlay",
    "PoissonTrain",
    "Scalar",
    "Seeded",
    "SpikeCount",
    "SpikeTimes",
    "SpikingTrace",
    "Trace",
    "Waveform",
]
