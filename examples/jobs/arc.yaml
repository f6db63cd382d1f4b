name: loans-etl
workload:
  kind: arc
  jar: arc.jar # or ai.tripl:arc_2.12:4.2.0
  job: arc/loans.conf
  environment: production
  tags: { team: statistics }
  policies: { inlineSql: false }
  inputData: data
  variables:
    SOURCE: { home: loans.parquet }
    DESTINATION: { home: loans-copy }
sparkEncryption: true
airGapped: true
aws: { releaseLabel: emr-6.11.1 }
