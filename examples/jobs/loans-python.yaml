name: top-borrowers
workload:
  kind: pyspark
  script: top_borrowers.py
  modules: [loan_queries.py]
  inputData: data
  args: [{ home: loans.csv }, { home: top-borrowers }, 5]
airGapped: true
