name: mobility
workload:
  kind: multimno
  source: ../../assets/sample/app # your Multimno checkout
  configRoot: ../../assets/sample
  pipeline: config/pipeline.json
  inputs:
    event_data_bronze: s3://operator-lake/events/
  studyPeriod: { start: 2023-01-08, end: 2023-01-09 }
  settings:
    General: { local_timezone: Europe/Madrid }
airGapped: true
aws: { region: eu-west-1 }
