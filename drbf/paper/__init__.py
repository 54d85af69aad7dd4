"""The paper's formulas on plain arrays, each with its equation number. Read them in this order.

1. ``arrays``: steering vectors, and the angles outside the signal's sector (section II-A).
2. ``signal_model``: the output, the SINR, the sample covariance and MVDR, eqs (1)–(5).
3. ``loadings``: every way in which the paper changes a covariance, eqs (6) and (44)–(50).
4. ``worst_case``: the classical minimax beamformer, eqs (7)–(9).
5. ``robustness``: the four approaches of section III, eqs (11)–(45).
6. ``high_resolution``: Capon's spectrum, MUSIC, and the reconstruction of eq. (10).
7. ``quadrature``: that reconstruction as an integral, without a grid.
8. ``algorithm``: Algorithm 1, the paper's own method. It needs only ``signal_model``.

N is the number of sensors, and L that of the snapshots. Leading axes ``...`` are batches, so each
formula serves one trial or a thousand.
"""
