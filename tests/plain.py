"""Fig. 4a as a researcher would first write it: the benchmark's baseline, and a check on drbf."""

import numpy as np

N, L, STEP = 10, 30, 0.01
ANGLES, POWERS = np.radians([-30, -22, 30]), np.array([1, 10, 10])
GRID = np.r_[
    np.arange(-np.pi / 2, np.radians(-35), STEP), np.arange(np.radians(-25), np.pi / 2, STEP)
]


def steering(theta):
    return np.exp(-1j * np.pi * np.outer(np.arange(N), np.sin(theta)))


def plain_sinr(snrs, trials, seed=0):
    """SINR in dB, (trials, SNRs, seven methods), under the `authors` error model."""
    rng = np.random.default_rng(seed)
    sources, grid, eye = steering(ANGLES), steering(GRID), np.eye(N)
    signal = sources[:, 0]

    def gaussian(*shape):
        return (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / np.sqrt(2)

    def assumed(a):
        return a + 0.01 * rng.standard_normal(a.shape)

    def reconstruct(q):
        b1, b2, b3, b4 = (assumed(grid) for _ in range(4))
        power = 1 / abs((b3.conj() * (q @ b4)).sum(axis=0))
        return (b1 * power) @ b2.conj().T * STEP

    sinr = np.empty((trials, len(snrs), 7))
    for trial in range(trials):
        for point, snr in enumerate(snrs):
            noise = 10 ** (-snr / 10)
            x = sources * np.sqrt(POWERS) @ gaussian(3, L) + np.sqrt(noise) * gaussian(N, L)
            true = sources[:, 1:] * POWERS[1:] @ sources[:, 1:].conj().T + noise * eye
            r = x @ x.conj().T / L
            inverse = np.linalg.inv(r)
            u = np.linalg.eigh(r)[1]
            gamma = u * np.r_[[0.01] * 7, [10] * 3] @ u.conj().T
            ipn = reconstruct(inverse)
            udl = reconstruct(np.linalg.inv(r + gamma)) + 0.01 * eye
            maxent = reconstruct(np.outer(inverse[:, 0], inverse[0]) + 1e-5 * eye)
            look = assumed(signal)
            matrices = [true, r, r + 0.1 * eye, ipn, ipn + 0.01 * eye, udl, maxent]
            for method, matrix in enumerate(matrices):
                w = np.linalg.solve(matrix, look if method else signal)
                ratio = abs(w.conj() @ signal) ** 2 / (w.conj() @ true @ w).real
                sinr[trial, point, method] = 10 * np.log10(ratio)
    return sinr
