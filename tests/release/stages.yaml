# One stage for each notebook. The runner takes the settings from the stage's `params`, later
# sections overriding earlier ones, and rewrites the notebook in place. A notebook is therefore a
# dependency only. Outputs persist, so that a failed stage leaves the old ones.
stages:
  fig1:
    cmd: python -m drbf run notebooks/11_fig1.ipynb --in-place
    deps:
      - drbf
      - notebooks/11_fig1.ipynb
      - notebooks/reference/independent_sinr.csv
    params: [monte_carlo, array, scene.angles, scene.powers, scene.snapshots, blend, fig1]
    outs:
      - figures/fig1.png: &kept {cache: false, persist: true}
      - figures/fig1.pdf: *kept
      - figures/fig1.csv: *kept

  fig2:
    cmd: python -m drbf run notebooks/12_fig2.ipynb --in-place
    deps:
      - drbf
      - notebooks/12_fig2.ipynb
      - notebooks/reference/independent_sinr.csv
    params: [monte_carlo, array, scene.angles, scene.powers, scene.snapshots, blend, prior, fig2]
    outs:
      - figures/fig2.png: *kept
      - figures/fig2.pdf: *kept
      - figures/fig2.csv: *kept

  fig3:
    cmd: python -m drbf run notebooks/13_fig3.ipynb --in-place
    deps:
      - drbf
      - notebooks/13_fig3.ipynb
      - notebooks/reference/exact_spectra.json
    params: [monte_carlo, array, scene.angles, scene.snapshots, udl.k_prime, fig3]
    outs:
      - figures/fig3.png: *kept
      - figures/fig3.pdf: *kept
      - figures/fig3.csv: *kept
      - figures/fig3_db.png: *kept
      - figures/fig3_db.pdf: *kept

  fig4:
    cmd: python -m drbf run notebooks/14_fig4.ipynb --in-place
    deps:
      - drbf
      - notebooks/14_fig4.ipynb
      - notebooks/reference/authors_sinr.csv
    params: [monte_carlo, array, scene.angles, scene.powers, scene.sector, udl, grid, rivals, fig4]
    outs:
      - figures/fig4.png: *kept
      - figures/fig4.pdf: *kept
      - figures/fig4.csv: *kept

  fig5:
    cmd: python -m drbf run notebooks/15_fig5.ipynb --in-place
    deps:
      - drbf
      - notebooks/15_fig5.ipynb
      - notebooks/reference/authors_sinr.csv
    params: [monte_carlo, array, scene, udl, grid, rivals, fig5]
    outs:
      - figures/fig5.png: *kept
      - figures/fig5.pdf: *kept
      - figures/fig5.csv: *kept

  fig6:
    cmd: python -m drbf run notebooks/16_fig6.ipynb --in-place
    deps:
      - drbf
      - notebooks/16_fig6.ipynb
      - notebooks/reference/authors_sinr.csv
    params: [monte_carlo, array, scene.sector, scene.snapshots, far, udl.k_prime, udl.delta1, udl.delta2, grid, rivals, fig6]
    outs:
      - figures/fig6.png: *kept
      - figures/fig6.pdf: *kept
      - figures/fig6.csv: *kept

  tour:
    cmd: python -m drbf run notebooks/00_tour.ipynb --in-place
    deps:
      - drbf
      - notebooks/00_tour.ipynb
    params: [monte_carlo, array, scene, udl, grid, tour]
    outs:
      - figures/tour.png: *kept
      - figures/tour.pdf: *kept
      - figures/tour.csv: *kept

  local_robustness:
    cmd: python -m drbf run notebooks/01_local_robustness.ipynb --in-place
    deps:
      - drbf
      - notebooks/01_local_robustness.ipynb
    params: [monte_carlo.seed, theory]
    outs:
      - figures/theory_local.png: *kept
      - figures/theory_local.pdf: *kept
      - figures/theory_local.csv: *kept

  global_robustness:
    cmd: python -m drbf run notebooks/02_global_robustness.ipynb --in-place
    deps:
      - drbf
      - notebooks/02_global_robustness.ipynb
    params: [monte_carlo.seed, theory]
    outs:
      - figures/theory_global.png: *kept
      - figures/theory_global.pdf: *kept
      - figures/theory_global.csv: *kept

  regularized_and_bayesian:
    cmd: python -m drbf run notebooks/03_regularized_and_bayesian.ipynb --in-place
    deps:
      - drbf
      - notebooks/03_regularized_and_bayesian.ipynb
    params: [monte_carlo.seed, theory, bayesian]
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
    params: [monte_carlo.seed, array, scene.angles, scene.snapshots, theory, spectra]
    outs:
      - figures/theory.csv: *kept

  ablation_k_prime:
    cmd: python -m drbf run notebooks/21_ablation_k_prime.ipynb --in-place
    deps:
      - drbf
      - notebooks/21_ablation_k_prime.ipynb
    params: [monte_carlo, array, scene, udl, grid, ablations, ablation_k_prime]
    outs:
      - figures/ablation_k_prime.png: *kept
      - figures/ablation_k_prime.pdf: *kept
      - figures/ablation_k_prime.csv: *kept

  ablation_delta1:
    cmd: python -m drbf run notebooks/22_ablation_delta1.ipynb --in-place
    deps:
      - drbf
      - notebooks/22_ablation_delta1.ipynb
    params: [monte_carlo, array, scene, udl, grid, ablations, ablation_delta1]
    outs:
      - figures/ablation_delta1.png: *kept
      - figures/ablation_delta1.pdf: *kept
      - figures/ablation_delta1.csv: *kept
      - figures/ablation_loadings.png: *kept
      - figures/ablation_loadings.pdf: *kept
      - figures/ablation_loadings.csv: *kept

  ablation_resolution:
    cmd: python -m drbf run notebooks/23_ablation_resolution.ipynb --in-place
    deps:
      - drbf
      - notebooks/23_ablation_resolution.ipynb
    params: [monte_carlo, array, scene.angles, scene.snapshots, udl.k_prime, ablations, ablation_resolution]
    outs:
      - figures/ablation_resolution.png: *kept
      - figures/ablation_resolution.pdf: *kept
      - figures/ablation_resolution.csv: *kept

  ablation_grid:
    cmd: python -m drbf run notebooks/24_ablation_grid.ipynb --in-place
    deps:
      - drbf
      - notebooks/24_ablation_grid.ipynb
    params: [monte_carlo, array, scene, udl, grid, rivals.ipn_epsilon, ablations, ablation_grid]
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

  ablation_scene:
    cmd: python -m drbf run notebooks/25_ablation_scene.ipynb --in-place
    deps:
      - drbf
      - notebooks/25_ablation_scene.ipynb
      - notebooks/reference/variations.csv
    params: [monte_carlo, array, scene, udl, grid, rivals, ablations, ablation_scene]
    outs:
      - figures/where_udl_wins.png: *kept
      - figures/where_udl_wins.pdf: *kept
      - figures/where_udl_wins.csv: *kept
      - figures/ablation_scene.png: *kept
      - figures/ablation_scene.pdf: *kept
      - figures/ablation_scene.csv: *kept
      - figures/variations.csv: *kept

  evidence:
    cmd: python -m drbf run notebooks/26_evidence.ipynb --in-place
    deps:
      - drbf
      - notebooks/26_evidence.ipynb
    params: [monte_carlo, array, scene, udl, grid, rivals, blend, prior, far, ablations, evidence]
    outs:
      - figures/evidence.png: *kept
      - figures/evidence.pdf: *kept
      - figures/evidence.csv: *kept
      - figures/retuned.csv: *kept

  verdict:
    cmd: python -m drbf run notebooks/27_verdict.ipynb --in-place
    deps:
      - drbf
      - notebooks/27_verdict.ipynb
      - figures/evidence.csv
      - figures/ablation_k_prime.csv
    params: [verdict]
    outs:
      - figures/claims.png: *kept
      - figures/claims.pdf: *kept
      - figures/claims.csv: *kept

  auto:
    cmd: python -m drbf run notebooks/31_auto.ipynb --in-place
    deps:
      - drbf
      - notebooks/31_auto.ipynb
    params: [monte_carlo.seed, auto]
    outs:
      - figures/auto.png: *kept
      - figures/auto.pdf: *kept
      - figures/auto.csv: *kept
      - figures/auto_sweeps.png: *kept
      - figures/auto_sweeps.pdf: *kept
      - figures/auto_sweeps.csv: *kept
      - figures/auto_arrays.csv: *kept

  recording:
    cmd: python -m drbf run notebooks/32_recording.ipynb --in-place
    deps:
      - drbf
      - notebooks/32_recording.ipynb
    params: [recording]
    outs:
      - figures/recording.png: *kept
      - figures/recording.pdf: *kept
      - figures/recording.csv: *kept
