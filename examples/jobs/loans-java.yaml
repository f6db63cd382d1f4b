name: top-borrowers
workload:
  kind: sparkJar
  jar: top-borrowers.jar # or group:artifact:version
  mainClass: TopBorrowers
  inputData: data
  args: [{ home: loans.csv }, { home: top-borrowers }, 5]
airGapped: true
