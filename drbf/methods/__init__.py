"""From a method's name to its weights: the table, what a method is given, and its settings."""

from drbf.methods.table import BEAMFORMERS, SPECTRA, Table, resolve, spectrum_of, weights_of

__all__ = ["BEAMFORMERS", "SPECTRA", "Table", "resolve", "spectrum_of", "weights_of"]
