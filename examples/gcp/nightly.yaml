name: mobility
workload:
  kind: multimno
  source: ../../assets/sample/app
  configRoot: ../../assets/sample
  pipeline: config/pipeline.json
  inputs: { event_data_bronze: 'gs://operator-lake/events/' }
airGapped: true
clusterPerRun: true
runs:
  nightly: { schedule: '30 3 * * *', timeZone: Europe/Madrid, studyPeriod: last 7 days, timeoutMinutes: 600 }
alerts: { emails: [statistics@example.org], overdueMinutes: 240 }
tags: { team: statistics }
gcp:
  project: my-project
  region: europe-west1
  stateBucket: my-terraform-state
  createKey: true
  spotWorkers: 2
  autoscaling: { maxWorkers: 12 }
  alertChannels:
    pubsubTopics: [projects/my-project/topics/operations]
    existing: [projects/my-project/notificationChannels/1234567890]
