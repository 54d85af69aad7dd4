# Every setting of every notebook. dvc.yaml says which sections each stage reads.
# Angles are degrees from broadside, and loadings are absolute, with the signal's power as 1.
# A name that ends in _range is [first, last, step].
# A model is that of the steering error: authors, per-trial, text or none (see notebook 00).

# Shared by several stages

monte_carlo:
  seed: 0
  trials: 500  # for each point of a curve

array:
  sensors: 10  # N, on a uniform line
  spacing: 0.5  # wavelengths

scene:
  angles: [-30, -22, 30]  # the signal, then the interferers
  powers: [1, 10, 10]
  sector: 10  # degrees around the signal that a reconstruction leaves out
  snapshots: 30  # L, unless it is swept

udl:
  k_prime: 3  # K′: how many eigenvalues get δ₁
  delta1: 10  # δ₁
  delta2: 0.01  # δ₂, the loading of the other eigenvalues
  epsilon: 0.01  # ε, the loading of the reconstruction

grid:
  step: 0.01  # radians between the angles of a reconstruction

rivals:
  capon_epsilon: 0.1  # the loading of Capon-DL
  ipn_epsilon: 0.01  # the loading of IPN-DL
  floor: 0.00001  # added to the maximum-entropy matrix, as in the authors' program

blend:
  betas: [0, 0.2, 0.4, 0.6, 0.8, 1]  # β, the weight of the prior
  regularizer_epsilon: 0.25  # ε of Capon-Regularized

prior:
  prior_sectors: [[-24, -20], [28, 32]]  # where the interferers are known to be

far:
  far_angles: [-30, 0, 30]  # the scene of Fig. 6
  far_powers: [1, 1, 1]

ablations:
  models: [authors, per-trial, text]  # of the steering error

theory:
  problem_sensors: [2, 3, 4, 5, 6, 8]  # each check draws a random problem of each size

# One stage each

tour:
  snr_db: 25

bayesian:
  draws: 2000  # from each Dirichlet process
  alpha: 10  # its concentration

spectra:
  snr_db: 25
  counted_sensors: [4, 8, 16]  # the sizes at which operations are counted

fig1:
  model: per-trial  # of the steering error
  snr_range: [-20, 30, 1]  # dB

fig2:
  model: per-trial  # of the steering error
  snr_range: [-20, 30, 1]  # dB

fig3:
  model: per-trial  # of the steering error
  snr_db: 25
  delta1s: [2, 6]  # δ₁, a panel each
  delta2: 0
  epsilon: 0.01  # the loading of Capon-DL
  step: 0.001  # radians between angles
  angle_band: [-35, -15]  # the part that is shown

fig4:
  model: authors  # of the steering error
  snr_range: [-20, 30, 1]  # dB
  snapshot_range: [11, 100, 1]
  panel_snapshots: [30, 80]  # panels (a) and (c)
  panel_snrs: [10, 25]  # dB; panels (e) and (g)

fig5:
  model: authors  # of the steering error
  snr_range: [-20, 30, 1]  # dB
  k_primes: [5, 7]  # K′, a panel each

fig6:
  model: authors  # of the steering error
  snr_range: [-20, 30, 1]  # dB
  epsilon: 0  # the authors' program drops Algorithm 1's ε in this figure

ablation_k_prime:
  k_primes: [1, 2, 3, 4, 5, 6, 7, 8, 9]  # K′
  snr_range: [-20, 30, 5]  # dB
  snr_db: 25  # where snapshots are swept
  swept_snapshots: [11, 15, 20, 50, 100]

ablation_delta1:
  delta1s: [0, 0.001, 0.01, 0.1, 1, 10, 100, 1000, 10000]
  delta2s: [0, 0.001, 0.01, 0.1, 1]
  epsilons: [0, 0.001, 0.01, 0.1]
  snrs: [-10, 10, 25]  # dB; the heat maps are at the last

ablation_resolution:
  snr_db: 25
  separations: [1, 1.5, 2, 2.5, 3, 4, 5, 6, 8]  # degrees
  delta1s: [0.1, 2, 6, 10000]  # with δ₂ = 0, as in Fig. 3
  epsilon: 0.01  # the loading of Capon-DL

ablation_grid:
  snr_db: 25
  snr_range: [0, 40, 5]  # dB, for the width of a peak
  steps: [0.002, 0.005, 0.01, 0.02, 0.04]  # radians
  epsilons: [0, 0.001, 0.002, 0.003, 0.005, 0.007, 0.01, 0.015, 0.02]  # for the leak
  offsets: [0, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875]  # of the close interferer, in steps

ablation_scene:
  snrs: [-10, 0, 10, 15, 20, 25, 30]  # dB
  snr_db: 25  # for the curves
  error_stds: [0, 0.01, 0.03, 0.1, 0.2]  # of each entry of the steering error
  separations: [6, 7.8, 8, 8.2, 10, 15, 30]  # degrees from the signal to the close interferer
  scales: [0.000001, 0.01, 0.1, 1, 10, 100, 10000]  # of all powers

evidence:
  snr_range: [-20, 30, 5]  # dB
  low_snr_band: [-20, -10]  # "small" SNR
  moderate_snr_band: [-20, 15]  # "small to moderate"
  high_snr_band: [20, 30]
  other_snapshots: [15, 80]  # for "other values of ε and L"
  other_epsilons: [0.05, 1]
  spectrum_snr: 25  # dB, as in Fig. 3
  spectrum_delta1s: [2, 6]
  spectrum_epsilon: 0.01
  separations: [2, 3, 4]  # degrees, over which resolution is averaged
  tuning_trials: 100  # from the next seed
  tuning_loadings: [0, 0.001, 0.01, 0.1, 1, 10]  # for every δ₂ and ε; × 10 for Capon-DL
  tuning_delta1s: [0, 10, 1000, 100000]
  tuning_floors: [0, 0.00001, 0.001, 0.1]

verdict:
  snr_db: 25  # where the ablation on K′ is read
  small_margin_db: 0.1  # the least that counts as "improves"
  large_margin_db: 1  # "significantly" and "greatly"; the most for "nearly" and "slightly"
  angle_margin: 0.1  # degrees; the most for "does not move", the least for "large"

auto:
  trials: 300
  snapshots: 30  # L, unless it is swept
  snr_range: [-10, 30, 2]  # dB
  snrs: [0, 10, 25]  # dB, for the sweeps below and the other arrays
  swept_snapshots: [5, 8, 12, 20, 50, 100, 300]
  separations: [6, 8, 12, 16, 30]  # degrees from the signal to the close interferer

recording:
  file: ""  # empty for a simulated capture
  sensors: 8
  spacing: 0.5  # wavelengths, or metres if speed is above 0
  positions: ""  # a file of positions, in place of sensors and spacing
  speed: 0  # of the wave, in m/s
  frequency: 0  # Hz, for speed and for a WAV file
  flip: false  # true if the data have phase exp(+j 2π p sin θ)
  variable: ""  # the array to take from a .npz or .mat file
  look: -30  # the signal's direction
  sector: 10  # degrees around it that may hold the signal

# Not a stage, because its data are not in this repository

measured_array:
  folder: rs-mnmf/data/sources  # from the project's folder
  seed: 0
  trials: 200
  snapshots: 30
  snr_range: [-10, 30, 5]  # dB
  frequency: 4000  # Hz
  microphones: [11, 12, 13, 14, 15, 16, 17, 18, 19, 20]  # from 0
  sources: [4, 7, 6]  # the numbers of the files
