"""Reads data files as checked time series, measured traces and tables of units."""

from ufls_dsl.series.column import Column
from ufls_dsl.series.frames import Frame
from ufls_dsl.series.options import ReadOptions
from ufls_dsl.series.reader import SeriesReader
from ufls_dsl.series.samples import Samples

__all__ = ["Column", "Frame", "ReadOptions", "Samples", "SeriesReader"]
