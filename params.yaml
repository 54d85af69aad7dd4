# Every setting of every notebook. dvc.yaml says which sections each stage reads.
# Angles are degrees from broadside, and loadings are absolute, with the signal's power as 1.
# A name that ends in _range is [first, last, step].
# A model is that of the steering mismatch: authors, per-trial, text or none (see docs/glossary.md).

# Shared by several stages

monte_carlo:
  seed: 0
  trials: 500  # Monte Carlo trials for each point of a curve

array:
  sensors: 10  # N, in a uniform linear array
  spacing: 0.5  # wavelengths

scene:
  angles: [-30, -22, 30]  # the signal, then the interferers
  powers: [1, 10, 10]
  sector: 10  # degrees around the signal that the reconstruction leaves out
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
  far_angles: [-30, 0, 30]  # the scenario of Fig. 6
  far_powers: [1, 1, 1]

ablations:
  models: [authors, per-trial, text]  # of the steering mismatch

theory:
  problem_sensors: [2, 3, 4, 5, 6, 8]  # sizes of random problems; a notebook checks the last, the tests all

# One stage each

tour:
  snr_db: 25

bayesian:
  draws: 2000  # from each Dirichlet process
  alpha: 10  # its concentration

spectra:
  snr_db: 25
  counted_sensors: [4, 8, 16]  # the sizes at which operations are counted

guarantee:
  draws: 2000  # trials for each entry; as many others size the loadings
  snr_db: 25
  snrs: [0, 10, 25]  # dB, for the table
  swept_snapshots: [15, 30, 100, 300]
  large_delta1: 1000  # δ₁ of the unbalanced loading

peak_model:
  trials: 200  # where sample covariances are used
  snr_db: 25
  large_delta1: 1000
  swept_sensors: [6, 10, 20]  # the model is tested on every combination of these five lists
  inrs: [10, 20, 35]  # dB
  separations: [3, 6, 8, 20]  # degrees from the signal to the close interferer
  delta1s: [0, 10, 1000]
  delta2s: [0, 0.01, 1]
  near: 6  # the separation at which the three effects of δ₁ are told apart
  snrs: [0, 10]  # dB, for that experiment
  step: 0.002  # radians between the angles of a reconstruction from sample covariances
  windows: [3, 8]  # degrees on either side of an interferer that count as its peak

steering_methods:
  trials: 100  # Monte Carlo trials for each point of a curve

covariance_methods:
  trials: 100

reconstruction_methods:
  trials: 100
  tuning_trials: 20  # from the next seed
  snrs: [-10, 0, 10, 20, 30]  # dB, over which the methods are tuned and compared

fig1:
  model: per-trial  # of the steering mismatch
  snr_range: [-20, 30, 1]  # dB

fig2:
  model: per-trial  # of the steering mismatch
  snr_range: [-20, 30, 1]  # dB

fig3:
  model: per-trial  # of the steering mismatch
  snr_db: 25
  delta1s: [2, 6]  # δ₁, a panel each
  delta2: 0
  epsilon: 0.01  # the loading of Capon-DL
  step: 0.001  # radians between angles
  angle_band: [-35, -15]  # the part that is shown

fig4:
  model: authors  # of the steering mismatch
  snr_range: [-20, 30, 1]  # dB
  snapshot_range: [11, 100, 1]
  panel_snapshots: [30, 80]  # panels (a) and (c)
  panel_snrs: [10, 25]  # dB; panels (e) and (g)

fig5:
  model: authors  # of the steering mismatch
  snr_range: [-20, 30, 1]  # dB
  k_primes: [5, 7]  # K′, a panel each

fig6:
  model: authors  # of the steering mismatch
  snr_range: [-20, 30, 1]  # dB
  epsilon: 0  # the authors' program drops Algorithm 1's ε in this figure

ablation_k_prime:
  k_primes: [1, 2, 3, 4, 5, 6, 7, 8, 9]  # K′
  snr_range: [-20, 30, 5]  # dB
  snr_db: 25  # where snapshots are swept
  swept_snapshots: [11, 15, 20, 50, 100]
  delta1s: [1, 10, 100, 1000]  # crossed with K′, under the first model
  separations: [6, 8]  # degrees from the signal to the close interferer, for that cross
  crossed_snr: 10  # dB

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
  radii: [0.01, 0.03, 0.1, 0.3, 1]  # of an uncertainty set around the steering vector

ablation_grid:
  snr_db: 25
  snr_range: [0, 40, 5]  # dB, for the width of a peak
  steps: [0.002, 0.005, 0.01, 0.02, 0.04]  # radians
  epsilons: [0, 0.001, 0.002, 0.003, 0.005, 0.007, 0.01, 0.015, 0.02]  # for the leak
  tuning_loadings: []  # values of δ₂ and ε to choose from, in place of the tuner's search
  offsets: [0, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875]  # of the close interferer, in steps
  curve_snr_range: [-20, 30, 2]  # dB, for Fig. 4(a)

ablation_scene:
  snrs: [-10, 0, 10, 20, 25, 30]  # dB
  snr_db: 25  # for the curves
  error_stds: [0, 0.01, 0.03, 0.1, 0.2]  # of each entry of the steering mismatch
  separations: [6, 8, 10, 15, 30]  # degrees from the signal to the close interferer
  scales: [0.000001, 0.01, 0.1, 1, 10, 100, 10000]  # of all powers

ablation_separation:
  separations: [5, 6, 7, 8, 10, 20]  # degrees from the signal to the close interferer
  snrs: [-5, 0, 10, 25]  # dB
  delta1s: [0.01, 10, 100, 1000, 1000000000]  # the last stands for infinity
  near: 6  # the separation that is looked at closely
  large_delta1: 1000  # and the δ₁
  snr_db: 10  # and the SNR
  shifts: 8  # positions of the grid, across one step
  sector_separations: [4, 6, 8]  # degrees, where the sector is varied
  clearances: [1, 2, 3]  # degrees from the sector's edge to the close interferer
  pointing_errors: [-2, -1, 0, 1, 2, 3, 4]  # degrees; positive is away from the interferer

fair_comparison:
  step: exact  # the integral of eq. (10), or a grid's step in radians
  baselines: [capon-dl, ipn, ipn-dl, ipn-maxent, ipn-corrected, meps, urglq, ipn-music]
  models: [per-trial, text]  # of the steering mismatch
  gain_std: 0.05  # of each sensor's gain, in the further case of gain and phase errors
  phase_std: 5  # of its phase, in degrees
  separations: [6, 7, 8, 10, 14, 20]  # degrees from the signal to the first interferer
  jitter: 0.5  # degrees by which each interferer's direction varies between trials, at most
  snr_range: [-10, 30, 10]  # dB
  trials: 100  # Monte Carlo trials for each point
  tuning_trials: 24  # from the next seed
  candidates: 1  # the least size of the tuner's first grid
  snr_db: 30  # where the chosen parameters are shown
  separation_range: [6, 11, 0.05]  # degrees, for the curve of notebook 24

rule:
  models: [per-trial, text]  # of the steering mismatch
  trials: 16  # for each scenario and SNR
  snrs: [-10, 0, 10, 20, 30]  # dB
  scene_count: 36  # to choose the rule on; twice as many judge it
  high_factors: [0, 1, 100]  # δ₁ − δ₂, in largest eigenvalues
  low_factors: [0, 1, 10]  # δ₂, in noise powers
  last_factors: [0, 0.01, 0.1, 1]  # ε, in noise powers
  one_setting: [10000000000, 10, 0.001]  # δ₁, δ₂ and ε of notebook 20, in noise powers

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
  tuning_trials: 24  # from the next seed
  tuning_loadings: []  # values of every δ₂ and ε to choose from, in place of the tuner's search
  tuning_delta1s: []  # the same for δ₁
  tuning_floors: []  # and for the floor of IPN-MaxEnt
  hard_snr: 10  # dB; with the next, where MaxEnt's bias is looked for
  hard_snapshots: 12
  search_separations: [8, 10, 14]  # degrees, where a gain of loading for IPN is looked for

verdict:
  snr_db: 25  # where the ablation on K′ is read
  small_margin_db: 0.1  # the least that counts as "improves"
  large_margin_db: 1  # "significantly" and "greatly"; the most for "nearly" and "slightly"
  angle_margin: 0.1  # degrees; the most for "does not move", the least for "large"

auto:
  trials: 60
  snapshots: 30  # L, unless it is swept
  snr_range: [-10, 30, 4]  # dB
  snrs: [0, 10, 25]  # dB, for the sweeps below and the other arrays
  swept_snapshots: [5, 8, 12, 20, 50, 100, 300]
  separations: [6, 8, 12, 16, 30]  # degrees from the signal to the close interferer

unseen:
  split: test  # or development
  scene_count: 60
  trials: 16  # for each scenario and SNR
  snrs: [-5, 5, 15, 25]  # dB

your_method:
  own_methods: []  # such as ["mine.py:my_method"]
  own_options: {}  # the values to try, such as {my_method: {rho: [0.1, 10 x noise]}}
  labels: {}  # names for the legend, such as {my_method: Proposed}
  baselines: [capon, capon-dl, worst-case, ipn-corrected, meps, urglq, ipn-udl, ipn-music]
  baseline_options: {}  # parameters to fix, such as {ipn-udl: {delta1: 1000}}
  tuning: true  # false for the baselines' published parameters, and your method's defaults
  fig4_conditions: false  # true for Fig. 4's scenario and parameters, which favour some grids
  trials: 60  # Monte Carlo trials for each point; use several hundred for a paper
  tuning_trials: 24  # other trials, on which the parameters are chosen; raise it with trials
  candidates: 5  # the least number with which the search for a baseline's parameters begins
  step: exact  # or the radians between the angles of the baselines' reconstructions
  processes: 2  # that share the calls of your method; raise it for a slow one
  snr_db: 10  # the input SNR, unless it is swept
  snapshots: 30  # L, unless it is swept
  snr_range: [-10, 30, 10]  # the first, the last and the step, in dB
  swept_snapshots: [12, 20, 30, 100]
  look_errors: [-2, 0, 2]  # degrees, added to the signal's direction
  separations: [6, 8, 12, 20]  # degrees from the signal to the first interferer
  inrs: [10, 30, 50]  # dB
  mismatches:  # the standard scenarios of the table
    [exact, pointing, gain and phase, position, scattering, coherent interferer,
     incoherent scattering, diffuse noise, unequal noise, coupling, distorted wavefronts,
     distorted signal wavefront, moving interferer, impulsive noise]
  scenario: null  # the name of a standard scenario, to which your changes below then apply
  sensors: 10  # N, in a uniform linear array
  spacing: 0.5  # wavelengths
  positions: []  # another array: each sensor's x, or its [x, y], in wavelengths
  angles: [-30, -22, 30]  # the signal, then the interferers
  powers: [1, 10, 10]
  inr_db: null  # the INR of every interferer in dB, which overrides their powers
  jitter: 0.5  # degrees by which each interferer's direction varies between trials, at most
  look: null  # the assumed direction of the signal; null for the true one
  sector: 10  # degrees around it that hold the signal
  model: none  # of a mismatch in the assumed steering vectors
  error_std: null  # another standard deviation for that mismatch
  pointing: 0  # degrees by which each true direction is off, at most
  gain_std: 0.01  # of each sensor's true gain
  phase_std: 0.5  # of each sensor's true phase, in degrees
  position: 0  # wavelengths by which a sensor is off, at most
  paths: 0  # of coherent local scattering
  spread: 3  # degrees from the signal to those paths, at most
  fading_paths: 0  # of incoherent local scattering
  fading_std: 2  # of their directions, in degrees
  coherence: 0  # the last interferer's correlation with the signal
  drift: 0  # degrees that the last interferer moves in each snapshot
  diffuse: 0  # the share of the noise that is isotropic
  noise_spread_db: 0  # by which each sensor's noise power is off, at most
  impulses: 0  # the share of snapshots with a burst of noise
  coupling: []  # the mutual coupling of a sensor with the next, the one after, and so on
  wavefront_std: 0  # degrees in each step of every wavefront's random walk of phase
  signal_wavefront_std: 0  # the same for the signal alone

recording:
  file: ""  # a file, or a pattern such as mic*.wav; empty for a simulated capture
  sensors: 8  # not used with positions or channels
  spacing: 0.5  # wavelengths, or metres if speed is above 0
  positions: ""  # a file of positions, in place of sensors and spacing
  speed: 0  # of the wave, in m/s
  frequency: 0  # Hz, for speed and for a waveform
  flip: false  # true if the data have phase exp(+j 2π p sin θ)
  angles: broadside  # how directions are counted; or azimuth, or compass
  elevation: 0  # of the sources above the plane of x and y, in degrees
  look: -30  # the signal's direction
  sector: 10  # degrees around it that may hold the signal
  variable: ""  # the array to take from a .npz, .mat or HDF5 file, such as run.rx
  channels: ""  # which to take, in this order and from 0, such as "1-4"; empty for all
  start: 0  # seconds
  stop: 0  # seconds; 0 for the end
  rate: 0  # samples a second, if the file does not say
  frame_length: 0  # samples of a waveform in each snapshot; 0 for 32 periods
  iq: ""  # how real numbers make up samples: pairs, blocks or none
  sensor_axis: -1  # 0 if rows are sensors, 1 if columns are; -1 to tell by their number
  covariance: 0  # if the file is a covariance, the number of its snapshots
  response: ""  # a file of measured steering vectors, with their angles
  noise: ""  # a file of the interference and noise alone
  noise_start: 0  # seconds: a part without the signal, of that file or of the recording
  noise_stop: 0  # seconds; 0 for the end
  noise_covariance: 0  # if the noise is a covariance, the number of its snapshots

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
