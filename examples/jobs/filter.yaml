name: open-loans
workload:
  kind: pyspark
  script: filter_parquet.py
  inputData: data
  args: [{ home: loans.parquet }, { home: open-loans }, repaying]
airGapped: true
