# The demo: a synthetic survey modelled on the Ulleung Basin. config/README.md explains the keys.
name: Ulleung Basin (synthetic demo)
seed: 1
crs: EPSG:32652

demo: {}  # generate the files under results/demo/; a project of your own leaves this out

site:
  seafloor_temperature_c: 0.3
  geothermal_gradient_c_per_km: 100
  salinity_psu: 34

wells:
  UB-1:
    logs: results/demo/UB-1.las
    x_m: 671400
    y_m: 4010300
    water_depth_m: 2034.3
    chlorinity: results/demo/UB-1_chlorinity.csv
    core_porosity: results/demo/UB-1_core_porosity.csv
    pressure_cores: results/demo/UB-1_pressure_cores.csv
  UB-2:
    logs: results/demo/UB-2.las
    x_m: 673000
    y_m: 4010000
    water_depth_m: 2062.5
    seafloor_log_depth_m: 2071
    chlorinity: results/demo/UB-2_chlorinity.csv
    core_porosity: results/demo/UB-2_core_porosity.csv
    pressure_cores: results/demo/UB-2_pressure_cores.csv
  UB-3:  # a dry hole, which counts as much as the others
    logs: results/demo/UB-3.las
    x_m: 671400
    y_m: 4012050
    water_depth_m: 2036.2
    chlorinity: results/demo/UB-3_chlorinity.csv
    core_porosity: results/demo/UB-3_core_porosity.csv
    pressure_cores: results/demo/UB-3_pressure_cores.csv
  BH-1:  # a cased borehole on land: count rates, and no water depth
    logs: results/demo/BH-1.las
    density_tool: sonde
    water_table_m: 32
    plugs: danyang

density_tools:
  sonde: {calibration: results/demo/pits.csv}

plugs:
  danyang: {table: resources/danyang_plugs.csv}  # measured: see resources/README.md

lines:
  L1: {segy: results/demo/L1.sgy, kind: shots}
  L2: {segy: results/demo/L2.sgy, kind: shots}
  L3: {segy: results/demo/L3.sgy, kind: shots}

assessment:
  outline: resources/block.csv

# A small elastic model. examples/shin2006 has the paper's, at full size.
models:
  hydrate_over_gas:
    layers:
      - {name: water, top_m: 0, vp_m_s: 1490, vs_m_s: 0, density_g_cm3: 1.03}
      - {name: sediment, top_m: 1000, vp_m_s: 1700, vs_m_s: 550, density_g_cm3: 1.65}
      - {name: hydrate, top_m: 1150, vp_m_s: 2050, vs_m_s: 750, density_g_cm3: 1.70}
      - {name: free gas, top_m: 1280, vp_m_s: 1500, vs_m_s: 600, density_g_cm3: 1.68}
      - {name: deep sediment, top_m: 1370, vp_m_s: 1900, vs_m_s: 700, density_g_cm3: 1.85}
    frequency_hz: 20
    surveys: [streamer, obc, vcs]
