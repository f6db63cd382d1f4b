name: loans
workload:
  kind: pyspark
  script: ../jobs/top_borrowers.py
  modules: [../jobs/loan_queries.py]
  args: [{ home: loans.csv }, { home: top-borrowers }, 5]
prefix: studies/loans
aws:
  bucket: statistics-data
  key: arn:aws:kms:eu-west-1:111122223333:key/1234abcd-12ab-34cd-56ef-1234567890ab
  network: { vpcId: vpc-0a1b2c3d4e5f60718, subnetId: subnet-0a1b2c3d4e5f60718 }
  instanceRole: arn:aws:iam::111122223333:role/statistics-nodes
  serviceRole: arn:aws:iam::111122223333:role/statistics-emr
  waitForRun: true
