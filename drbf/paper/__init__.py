"""The paper's formulas, each once and with its equation number. Read the files in this order.

1. ``arrays``: sensors, steering vectors, and the signal's sector (section II-A).
2. ``signal_model``: the output, the SINR, the sample covariance and MVDR, eqs (1)–(5).
3. ``loadings``: every way in which the paper changes a covariance, eqs (6) and (44)–(50).
4. ``worst_case``: the classical minimax beamformer, eqs (7)–(9).
5. ``robustness``: the four approaches of section III, eqs (11)–(45).
6. ``spectra``: Capon's spectrum, MUSIC, and the reconstruction of eq. (10).
7. ``inputs``: what a beamformer may see, which is the snapshots and the assumed manifold.
8. ``beamformers``: the methods of the experiments, ending in Algorithm 1.

Leading axes of every array are batches, so each formula serves one trial or a thousand.
"""
