export const SAMPLE_COPY = 'multimno-sample';

/** In this text, a comment that starts in lower case is a key that works when its `# ` is taken away. */
export function startingDeploymentFile(name: string, schema: string): string {
  return `# yaml-language-server: $schema=${schema}
# Every key is described in multimno-cdk's docs/configuration.md. Paths start at this file's folder.

# The name of the stack, and the start of the names of what it makes.
name: ${name}

workload:
  kind: multimno
  # Your Multimno: a project folder, a wheel, or an upload/ folder. The sample is a small stand-in for it.
  source: ${SAMPLE_COPY}/app
  # The pipeline, and the paths inside it, start here.
  configRoot: ${SAMPLE_COPY}
  pipeline: config/pipeline.json
  # Reference or sample data. It is copied under the home folder, never over what is there.
  inputData: ${SAMPLE_COPY}/data
  # The days to give results for.
  studyPeriod: { start: 2023-01-08, end: 2023-01-09 }
  # Data that is already in a bucket is read where it is.
  # inputs:
  #   event_data_bronze: s3://operator-lake/events/
  # These win over the INI files, which are never edited.
  # settings:
  #   General: { local_timezone: Europe/Madrid }

# Stage every dependency beforehand, and give the nodes no route to the internet.
airGapped: true

# Keep the section of the platform that you use, and remove the other two.
aws:
  region: eu-west-1
gcp:
  project: my-project
  region: europe-west1
kubernetes:
  store: { endpoint: 'http://minio.storage:9000', bucket: mobility, secretName: minio-keys }

# Without 'runs' there is one run, on deploy.
# runs:
#   nightly:
#     schedule: '30 2 * * *'
#     timeZone: Europe/Madrid
#     studyPeriod: yesterday

# Start a cluster for each run and end it afterwards, in place of a standing one.
# clusterPerRun: true

# Be told when a run fails, stops on quality or is overdue.
# alerts:
#   emails: [operations@example.org]

# The ids of warnings that you have read and accept.
# acknowledge: [node-too-small]
`;
}

function json(value: unknown): string {
  return `${JSON.stringify(value, undefined, 2)}\n`;
}

/** The files that tell `cdk`, `cdktf` and `cdk8s` to run `synth`, a command line that lacks only the platform. */
export function toolFiles(name: string, synth: string): Record<string, string> {
  return {
    'cdk.json': json({ app: `${synth} --platform aws` }),
    'cdktf.json': json({
      language: 'typescript',
      app: `${synth} --platform gcp`,
      projectId: name,
      sendCrashReports: false,
      terraformProviders: [],
      terraformModules: [],
    }),
    'cdk8s.yaml': `language: typescript\napp: ${JSON.stringify(`${synth} --platform kubernetes`)}\noutput: cdk8s.out\n`,
    '.gitignore': [
      'node_modules/',
      '.multimno/',
      'cdk.out/',
      'cdktf.out/',
      'cdk8s.out/',
      'terraform.*.tfstate*',
      '',
    ].join('\n'),
  };
}

export function nextSteps(command: string, flag: string): string {
  return `Next:
  ${command} check${flag}       # report every fault, with no network
  ${command} rehearse${flag}    # run it on this computer with real Spark

Then install a platform's packages, and deploy:
  AWS         npm install aws-cdk aws-cdk-lib constructs && npx cdk deploy --all
  Google      npm install cdktf @cdktf/provider-google constructs && ${command} synth${flag} --platform gcp
  Kubernetes  npm install cdk8s constructs && ${command} synth${flag} --platform kubernetes
`;
}
