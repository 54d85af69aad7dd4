"""The release. ``pyproject.toml`` and ``CITATION.cff`` give the same number."""

__version__ = "0.5.0"
