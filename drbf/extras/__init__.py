"""Not the paper: what serves people with an array of their own.

``beams`` is ``drbf.beamform`` with its care for real data, ``auto`` is this project's beamformer,
and ``recordings`` reads users' files. Notebooks 00–29 import nothing from this folder.
"""
