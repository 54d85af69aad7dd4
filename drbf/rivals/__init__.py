"""Other people's beamformers, a file for each family. Each names its source."""
