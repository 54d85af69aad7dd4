# One stage for each notebook. The runner takes the settings from the stage's `params`, later
# sections overriding earlier ones, and rewrites the notebook in place. A notebook is therefore a
# dependency only. Outputs persist, so that a failed stage leaves the old ones.
#
# `drbf figures` starts the stages in this order, so the longest come first.
plots:
  - Fig. 4(a):
      x: snr_db
      y: {figures/fig4_curves.csv: [optimal, capon, capon-dl, ipn, ipn-dl, ipn-udl, ipn-maxent]}
      x_label: Input SNR (dB)
      y_label: Output SINR (dB)
  - Fig. 6:
      x: snr_db
      y: {figures/fig6_curves.csv: [optimal, capon, capon-dl, ipn, ipn-dl, ipn-udl, ipn-maxent]}
      x_label: Input SNR (dB)
      y_label: Output SINR (dB)

stages:
  ablation_separation:
    cmd: python -m drbf run notebooks/28_ablation_separation.ipynb --in-place
    deps: [drbf, notebooks/28_ablation_separation.ipynb]
    params: [monte_carlo, array, scene, udl, grid, ablations, ablation_separation]
    outs:
      - figures/ablation_separation.png: &kept {cache: false, persist: true}
      - figures/ablation_separation.pdf: *kept
      - figures/ablation_separation.csv: *kept
      - figures/ablation_separation_offsets.csv: *kept
      - figures/ablation_separation_strongest.csv: *kept
      - figures/ablation_separation_tuned.csv: *kept
      - figures/ablation_sector.png: *kept
      - figures/ablation_sector.pdf: *kept
      - figures/ablation_sector.csv: *kept
      - figures/ablation_sector_pointing.csv: *kept
    metrics:
      - figures/ablation_separation.json: *kept

  fair_comparison:
    cmd: python -m drbf run notebooks/20_fair_comparison.ipynb --in-place
    deps: [drbf, notebooks/20_fair_comparison.ipynb]
    params: [monte_carlo.seed, array, scene, udl, fair_comparison]
    outs:
      - figures/fair_comparison.png: *kept
      - figures/fair_comparison.pdf: *kept
      - figures/fair_comparison.csv: *kept
      - figures/fair_comparison_retuned.csv: *kept
    metrics:
      - figures/fair_comparison.json: *kept

  ablation_scene:
    cmd: python -m drbf run notebooks/25_ablation_scene.ipynb --in-place
    deps: [drbf, notebooks/25_ablation_scene.ipynb, notebooks/reference/variations.csv]
    params: [monte_carlo, array, scene, udl, grid, rivals, ablations, ablation_scene]
    outs:
      - figures/where_udl_wins.png: *kept
      - figures/where_udl_wins.pdf: *kept
      - figures/where_udl_wins.csv: *kept
      - figures/ablation_scene.png: *kept
      - figures/ablation_scene.pdf: *kept
      - figures/ablation_scene.csv: *kept
      - figures/variations.csv: *kept

  auto:
    cmd: python -m drbf run notebooks/31_auto.ipynb --in-place
    deps: [drbf, notebooks/31_auto.ipynb]
    params: [monte_carlo.seed, auto]
    outs:
      - figures/auto.png: *kept
      - figures/auto.pdf: *kept
      - figures/auto.csv: *kept
      - figures/auto_sweeps.png: *kept
      - figures/auto_sweeps.pdf: *kept
      - figures/auto_sweeps.csv: *kept
      - figures/auto_arrays.csv: *kept
      - figures/auto_parts.png: *kept
      - figures/auto_parts.pdf: *kept
      - figures/auto_parts.csv: *kept
    metrics:
      - figures/auto.json: *kept

  your_method:
    cmd: python -m drbf run notebooks/35_your_method.ipynb --in-place
    deps: [drbf, notebooks/own_methods, notebooks/35_your_method.ipynb]
    params: [monte_carlo.seed, your_method]
    outs:
      - figures/your_method_snr.png: *kept
      - figures/your_method_snr.pdf: *kept
      - figures/your_method_snr.csv: *kept
      - figures/your_method_snr_journal.png: *kept
      - figures/your_method_snr_journal.pdf: *kept
      - figures/your_method_snapshots.png: *kept
      - figures/your_method_snapshots.pdf: *kept
      - figures/your_method_snapshots.csv: *kept
      - figures/your_method_snapshots_journal.png: *kept
      - figures/your_method_snapshots_journal.pdf: *kept
      - figures/your_method_look_error.png: *kept
      - figures/your_method_look_error.pdf: *kept
      - figures/your_method_look_error.csv: *kept
      - figures/your_method_look_error_journal.png: *kept
      - figures/your_method_look_error_journal.pdf: *kept
      - figures/your_method_separation.png: *kept
      - figures/your_method_separation.pdf: *kept
      - figures/your_method_separation.csv: *kept
      - figures/your_method_separation_journal.png: *kept
      - figures/your_method_separation_journal.pdf: *kept
      - figures/your_method_inr.png: *kept
      - figures/your_method_inr.pdf: *kept
      - figures/your_method_inr.csv: *kept
      - figures/your_method_inr_journal.png: *kept
      - figures/your_method_inr_journal.pdf: *kept
      - figures/your_method_deviation.png: *kept
      - figures/your_method_deviation.pdf: *kept
      - figures/your_method_deviation.csv: *kept
      - figures/your_method_deviation_journal.png: *kept
      - figures/your_method_deviation_journal.pdf: *kept
      - figures/your_method_sensitivity.png: *kept
      - figures/your_method_sensitivity.pdf: *kept
      - figures/your_method_sensitivity.csv: *kept
      - figures/your_method_sensitivity_journal.png: *kept
      - figures/your_method_sensitivity_journal.pdf: *kept
      - figures/your_method_patterns.png: *kept
      - figures/your_method_patterns.pdf: *kept
      - figures/your_method_patterns.csv: *kept
      - figures/your_method_patterns_journal.png: *kept
      - figures/your_method_patterns_journal.pdf: *kept
      - figures/your_method_scenarios.csv: *kept
      - figures/your_method_scenarios.tex: *kept
      - figures/your_method_tuning.csv: *kept
      - figures/your_method_differences.csv: *kept

  evidence:
    cmd: python -m drbf run notebooks/26_evidence.ipynb --in-place
    deps: [drbf, notebooks/26_evidence.ipynb]
    params: [monte_carlo, array, scene, udl, grid, rivals, blend, prior, far, ablations, evidence]
    outs:
      - figures/evidence.png: *kept
      - figures/evidence.pdf: *kept
      - figures/evidence.csv: *kept
      - figures/retuned.csv: *kept

  unseen:
    cmd: python -m drbf run notebooks/34_unseen_scenes.ipynb --in-place
    deps: [drbf, notebooks/34_unseen_scenes.ipynb]
    params: [monte_carlo.seed, unseen]
    outs:
      - figures/unseen.png: *kept
      - figures/unseen.pdf: *kept
      - figures/unseen.csv: *kept
    metrics:
      - figures/unseen.json: *kept

  ablation_delta1:
    cmd: python -m drbf run notebooks/22_ablation_delta1.ipynb --in-place
    deps: [drbf, notebooks/22_ablation_delta1.ipynb]
    params: [monte_carlo, array, scene, udl, grid, ablations, ablation_delta1]
    outs:
      - figures/ablation_delta1.png: *kept
      - figures/ablation_delta1.pdf: *kept
      - figures/ablation_delta1.csv: *kept
      - figures/ablation_loadings.png: *kept
      - figures/ablation_loadings.pdf: *kept
      - figures/ablation_loadings.csv: *kept
    metrics:
      - figures/ablation_delta1.json: *kept

  ablation_k_prime:
    cmd: python -m drbf run notebooks/21_ablation_k_prime.ipynb --in-place
    deps: [drbf, notebooks/21_ablation_k_prime.ipynb]
    params: [monte_carlo, array, scene, udl, grid, ablations, ablation_k_prime]
    outs:
      - figures/ablation_k_prime.png: *kept
      - figures/ablation_k_prime.pdf: *kept
      - figures/ablation_k_prime.csv: *kept
      - figures/ablation_k_prime_delta1.png: *kept
      - figures/ablation_k_prime_delta1.pdf: *kept
      - figures/ablation_k_prime_delta1.csv: *kept

  rule:
    cmd: python -m drbf run notebooks/29_rule.ipynb --in-place
    deps: [drbf, notebooks/29_rule.ipynb]
    params: [monte_carlo.seed, rule]
    outs:
      - figures/rule.png: *kept
      - figures/rule.pdf: *kept
      - figures/rule.csv: *kept
      - figures/rule_choice.png: *kept
      - figures/rule_choice.pdf: *kept
    metrics:
      - figures/rule.json: *kept

  reconstruction_methods:
    cmd: python -m drbf run notebooks/07_reconstruction_methods.ipynb --in-place
    deps: [drbf, notebooks/07_reconstruction_methods.ipynb]
    params: [monte_carlo.seed, reconstruction_methods]
    outs:
      - figures/reconstruction_methods.csv: *kept
      - figures/dominated.png: *kept
      - figures/dominated.pdf: *kept
      - figures/dominated.csv: *kept
      - figures/steering_draws.csv: *kept
    metrics:
      - figures/dominated.json: *kept

  fig4:
    cmd: python -m drbf run notebooks/14_fig4.ipynb --in-place
    deps: [drbf, notebooks/14_fig4.ipynb, notebooks/reference/authors_sinr.csv]
    params: [monte_carlo, array, scene.angles, scene.powers, scene.sector, udl, grid, rivals, fig4]
    outs:
      - figures/fig4.png: *kept
      - figures/fig4.pdf: *kept
      - figures/fig4.csv: *kept
      - figures/fig4_curves.csv: *kept
    metrics:
      - figures/fig4.json: *kept

  ablation_grid:
    cmd: python -m drbf run notebooks/24_ablation_grid.ipynb --in-place
    deps: [drbf, notebooks/24_ablation_grid.ipynb]
    params: [monte_carlo, array, scene, udl, grid, rivals.ipn_epsilon, ablations, fair_comparison.separation_range, ablation_grid]
    outs:
      - figures/ablation_grid.png: *kept
      - figures/ablation_grid.pdf: *kept
      - figures/ablation_grid.csv: *kept
      - figures/ablation_mechanism.png: *kept
      - figures/ablation_mechanism.pdf: *kept
      - figures/ablation_mechanism.csv: *kept
      - figures/ablation_leak.png: *kept
      - figures/ablation_leak.pdf: *kept
      - figures/ablation_leak.csv: *kept
      - figures/ablation_grid_retuned.csv: *kept
      - figures/peak_grid.png: *kept
      - figures/peak_grid.pdf: *kept
      - figures/peak_grid.csv: *kept
      - figures/fair_comparison_period.png: *kept
      - figures/fair_comparison_period.pdf: *kept
      - figures/fair_comparison_period.csv: *kept
      - figures/fig4_exact.png: *kept
      - figures/fig4_exact.pdf: *kept
      - figures/fig4_exact.csv: *kept

  guarantee:
    cmd: python -m drbf run notebooks/08_guarantee.ipynb --in-place
    deps: [drbf, notebooks/08_guarantee.ipynb]
    params: [monte_carlo.seed, array, scene.angles, scene.powers, scene.snapshots, guarantee]
    outs:
      - figures/guarantee.png: *kept
      - figures/guarantee.pdf: *kept
      - figures/guarantee.csv: *kept

  fig1:
    cmd: python -m drbf run notebooks/11_fig1.ipynb --in-place
    deps: [drbf, notebooks/11_fig1.ipynb, notebooks/reference/independent_sinr.csv]
    params: [monte_carlo, array, scene.angles, scene.powers, scene.snapshots, blend, fig1]
    outs:
      - figures/fig1.png: *kept
      - figures/fig1.pdf: *kept
      - figures/fig1.csv: *kept
      - figures/fig1_text_mismatch.csv: *kept
    metrics:
      - figures/fig1.json: *kept

  fig2:
    cmd: python -m drbf run notebooks/12_fig2.ipynb --in-place
    deps: [drbf, notebooks/12_fig2.ipynb, notebooks/reference/independent_sinr.csv]
    params: [monte_carlo, array, scene.angles, scene.powers, scene.snapshots, blend, prior, fig2]
    outs:
      - figures/fig2.png: *kept
      - figures/fig2.pdf: *kept
      - figures/fig2.csv: *kept
      - figures/fig2_text_mismatch.csv: *kept
    metrics:
      - figures/fig2.json: *kept

  fig3:
    cmd: python -m drbf run notebooks/13_fig3.ipynb --in-place
    deps: [drbf, notebooks/13_fig3.ipynb, notebooks/reference/exact_spectra.json]
    params: [monte_carlo, array, scene.angles, scene.snapshots, udl.k_prime, fig3]
    outs:
      - figures/fig3.png: *kept
      - figures/fig3.pdf: *kept
      - figures/fig3.csv: *kept
    metrics:
      - figures/fig3.json: *kept

  fig5:
    cmd: python -m drbf run notebooks/15_fig5.ipynb --in-place
    deps: [drbf, notebooks/15_fig5.ipynb, notebooks/reference/authors_sinr.csv]
    params: [monte_carlo, array, scene, udl, grid, rivals, fig5]
    outs:
      - figures/fig5.png: *kept
      - figures/fig5.pdf: *kept
      - figures/fig5.csv: *kept
    metrics:
      - figures/fig5.json: *kept

  fig6:
    cmd: python -m drbf run notebooks/16_fig6.ipynb --in-place
    deps: [drbf, notebooks/16_fig6.ipynb, notebooks/reference/authors_sinr.csv]
    params: [monte_carlo, array, scene.sector, scene.snapshots, far, udl.k_prime, udl.delta1, udl.delta2, grid, rivals, fig6]
    outs:
      - figures/fig6.png: *kept
      - figures/fig6.pdf: *kept
      - figures/fig6.csv: *kept
      - figures/fig6_curves.csv: *kept
    metrics:
      - figures/fig6.json: *kept

  peak_model:
    cmd: python -m drbf run notebooks/09_peak_model.ipynb --in-place
    deps: [drbf, notebooks/09_peak_model.ipynb]
    params: [monte_carlo.seed, array, scene, udl.delta1, udl.delta2, udl.epsilon, peak_model]
    outs:
      - figures/peak_shape.png: *kept
      - figures/peak_shape.pdf: *kept
      - figures/peak_model.png: *kept
      - figures/peak_model.pdf: *kept
      - figures/peak_model.csv: *kept
      - figures/peak_area.png: *kept
      - figures/peak_area.pdf: *kept
      - figures/peak_area.csv: *kept
      - figures/peak_effects.png: *kept
      - figures/peak_effects.pdf: *kept
      - figures/peak_effects.csv: *kept
    metrics:
      - figures/peak_model.json: *kept

  tour:
    cmd: python -m drbf run notebooks/00_tour.ipynb --in-place
    deps: [drbf, notebooks/00_tour.ipynb]
    params: [monte_carlo, array, scene, udl, grid, tour]
    outs:
      - figures/tour.png: *kept
      - figures/tour.pdf: *kept
      - figures/tour.csv: *kept
      - figures/tour_problem.png: *kept
      - figures/tour_problem.pdf: *kept

  local_robustness:
    cmd: python -m drbf run notebooks/01_local_robustness.ipynb --in-place
    deps: [drbf, notebooks/01_local_robustness.ipynb]
    params: [monte_carlo, theory]
    outs:
      - figures/theory_local.png: *kept
      - figures/theory_local.pdf: *kept
      - figures/theory_local.csv: *kept

  global_robustness:
    cmd: python -m drbf run notebooks/02_global_robustness.ipynb --in-place
    deps: [drbf, notebooks/02_global_robustness.ipynb]
    params: [monte_carlo, theory]
    outs:
      - figures/theory_global.png: *kept
      - figures/theory_global.pdf: *kept
      - figures/theory_global.csv: *kept

  regularized_and_bayesian:
    cmd: python -m drbf run notebooks/03_regularized_and_bayesian.ipynb --in-place
    deps: [drbf, notebooks/03_regularized_and_bayesian.ipynb]
    params: [monte_carlo, theory, bayesian]
    outs:
      - figures/theory_unified.png: *kept
      - figures/theory_unified.pdf: *kept
      - figures/theory_unified.csv: *kept

  high_resolution:
    cmd: python -m drbf run notebooks/04_high_resolution.ipynb --in-place
    deps:
      - drbf
      - notebooks/04_high_resolution.ipynb
      - figures/theory_local.csv
      - figures/theory_global.csv
      - figures/theory_unified.csv
    params: [monte_carlo, array, scene.angles, scene.snapshots, theory, spectra]
    outs:
      - figures/theory.csv: *kept
    metrics:
      - figures/theory.json: *kept

  steering_methods:
    cmd: python -m drbf run notebooks/05_steering_methods.ipynb --in-place
    deps: [drbf, notebooks/05_steering_methods.ipynb]
    params: [monte_carlo.seed, steering_methods]
    outs:
      - figures/steering_methods.png: *kept
      - figures/steering_methods.pdf: *kept
      - figures/steering_methods.csv: *kept

  covariance_methods:
    cmd: python -m drbf run notebooks/06_covariance_methods.ipynb --in-place
    deps: [drbf, notebooks/06_covariance_methods.ipynb]
    params: [monte_carlo.seed, covariance_methods]
    outs:
      - figures/covariance_methods.png: *kept
      - figures/covariance_methods.pdf: *kept
      - figures/covariance_methods.csv: *kept

  ablation_resolution:
    cmd: python -m drbf run notebooks/23_ablation_resolution.ipynb --in-place
    deps: [drbf, notebooks/23_ablation_resolution.ipynb]
    params: [monte_carlo, array, scene.angles, scene.snapshots, udl.k_prime, ablations, ablation_resolution]
    outs:
      - figures/ablation_resolution.png: *kept
      - figures/ablation_resolution.pdf: *kept
      - figures/ablation_resolution.csv: *kept

  verdict:
    cmd: python -m drbf run notebooks/27_verdict.ipynb --in-place
    deps:
      - drbf
      - notebooks/27_verdict.ipynb
      - figures/evidence.csv
      - figures/ablation_k_prime.csv
      - figures/ablation_separation.csv
      - figures/ablation_separation_strongest.csv
      - figures/ablation_sector.csv
      - figures/ablation_separation_tuned.csv
      - figures/dominated.csv
      - figures/fig4.csv
      - figures/theory.csv
      - figures/fair_comparison.csv
    params: [verdict]
    outs:
      - figures/claims.png: *kept
      - figures/claims.pdf: *kept
      - figures/claims.csv: *kept
    metrics:
      - figures/claims.json: *kept

  explorer:
    cmd: python -m drbf run notebooks/30_explorer.ipynb --in-place
    deps: [drbf, notebooks/30_explorer.ipynb]
    params: [monte_carlo.seed]
    outs:
      - figures/explorer.png: *kept
      - figures/explorer.pdf: *kept

  recording:
    cmd: python -m drbf run notebooks/32_recording.ipynb --in-place
    deps: [drbf, notebooks/32_recording.ipynb]
    params: [recording]
    outs:
      - figures/recording.png: *kept
      - figures/recording.pdf: *kept
      - figures/recording.csv: *kept
