name: map-quality
workload:
  kind: atlasChecks
  jar: atlas-checks-shaded.jar
  input: atlas # a folder under the home folder
  output: checks
  countries: [EST, LVA]
  configFiles: [atlas/checks.json]
  outputFormats: [flags, geojson]
airGapped: true
