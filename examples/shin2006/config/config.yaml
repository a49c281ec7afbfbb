# The experiments of Shin and others (2006) at full size. README.md says where the values come from.
name: Elastic modelling of gas hydrate (Shin and others, 2006)

models:
  three_layer: &experiment
    layers:
      - {name: water, top_m: 0, vp_m_s: 1500, vs_m_s: 0, density_g_cm3: 1.03}
      - {name: sediment, top_m: 2325, vp_m_s: 1950, vs_m_s: 750, density_g_cm3: 1.70}
      - {name: deep sediment, top_m: 2850, vp_m_s: 2760, vs_m_s: 1400, density_g_cm3: 2.00}
    frequency_hz: 25
    wavelet: gaussian_derivative
    source: {x_m: 3000, depth_m: 6}
    surveys:
      streamer: {first_offset_m: -3000, spacing_m: 15, channels: 500, depth_m: 6}
      obc: {first_x_m: 0, spacing_m: 15, channels: 500}
      vcs: {x_m: 3050, first_depth_m: 15, spacing_m: 15, channels: 155}
    record_s: 6.5
    grid: {depth_m: 3750}

  five_layer: &hydrate
    <<: *experiment
    layers:
      - {name: water, top_m: 0, vp_m_s: 1500, vs_m_s: 0, density_g_cm3: 1.03}
      - {name: sediment, top_m: 2325, vp_m_s: 1950, vs_m_s: 750, density_g_cm3: 1.70}
      - {name: hydrate, top_m: 2625, vp_m_s: 2400, vs_m_s: 1000, density_g_cm3: 1.70}
      - {name: free gas, top_m: 2850, vp_m_s: 1550, vs_m_s: 780, density_g_cm3: 1.60}
      - {name: deep sediment, top_m: 3000, vp_m_s: 2200, vs_m_s: 950, density_g_cm3: 1.90}

  # The same earth on the paper's own grid, which is visibly dispersive over 4.6 km of water.
  five_layer_second_order:
    <<: *hydrate
    grid:
      depth_m: 3750
      spacing_m: 3
      step_s: 0.00075
      order: 2
      boundary: sponge
      boundary_cells: 150
      correct_time_dispersion: false
