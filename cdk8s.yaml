language: typescript
app: node dist/bin/kubernetes.js
# The default is dist, which `cdk8s synth` would empty.
output: cdk8s.out
