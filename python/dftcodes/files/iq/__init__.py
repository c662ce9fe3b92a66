"""Recordings of the signal itself: raw, IQ WAV, GNU Radio's File Meta Sink, and SigMF."""

from .layout import Span
from .raw import DATATYPES
from .reader import IqReader
from .sample_type import SampleType
from .writer import IqWriter

__all__ = ["DATATYPES", "IqReader", "IqWriter", "SampleType", "Span"]
