name: loans
workload:
  kind: pyspark
  script: ../jobs/top_borrowers.py
  modules: [../jobs/loan_queries.py]
  inputData: ../jobs/data
  args: [{ home: loans.csv }, { home: top-borrowers }, 5]
kubernetes:
  trialStore: true
  workers: 1
  primarySize: { cores: 1, memoryGiB: 2 }
  workerSize: { cores: 1, memoryGiB: 2 }
