// Publishes one message for each thing that went wrong. The attribute `kind` tells them apart for filter policies.
const { DescribeClusterCommand, DescribeStepCommand, EMRClient } = require('@aws-sdk/client-emr');
const { GetObjectCommand, paginateListObjectsV2, S3Client } = require('@aws-sdk/client-s3');
const { PublishCommand, SNSClient } = require('@aws-sdk/client-sns');

const { TOPIC, LABEL, BUCKET, MARKERS, RUNS } = process.env;

const SUBJECTS = {
  failed: 'A run failed',
  'quality-stop': 'A run stopped on a quality warning',
  overdue: 'A run is overdue',
  'missing-data': 'Data is missing',
  'cluster-failed-to-start': 'A cluster failed to start',
};

/** These markers do not say how a run ended. */
const WARNING = /\/(overdue|missing-data)$/;

/** A look-up that fails may cost an alert its detail, but never the alert. */
function orNothing(lookUp) {
  return lookUp.catch((error) => console.error(error));
}

async function readRecord(id) {
  const { Body } = await new S3Client().send(new GetObjectCommand({ Bucket: BUCKET, Key: `${RUNS}${id}/record.json` }));
  return JSON.parse(await Body.transformToString());
}

async function fromMarker({ object }) {
  const [id, kind] = object.key.slice(MARKERS.length).split('/');
  if (!Object.hasOwn(SUBJECTS, kind)) return undefined;
  const record = await orNothing(readRecord(id));
  if (record?.dryRun) return undefined;
  const lines = [`Run ${id}: ${record?.message ?? kind}`, `Its record and logs: s3://${BUCKET}/${RUNS}${id}/`];
  return { kind, text: lines.join('\n') };
}

/** A dry run tells whoever started it, and its step fails whenever the launch would be refused. */
async function launcherHasReported({ clusterId, stepId }) {
  const { Step } = await new EMRClient().send(new DescribeStepCommand({ ClusterId: clusterId, StepId: stepId }));
  if (Step.Config?.Args?.includes('dry-run=true')) return true;
  const since = Step.Status.Timeline.StartDateTime;
  for await (const page of paginateListObjectsV2({ client: new S3Client() }, { Bucket: BUCKET, Prefix: MARKERS })) {
    const markers = (page.Contents ?? []).filter(({ Key }) => !WARNING.test(Key));
    if (markers.some(({ LastModified }) => LastModified >= since)) return true;
  }
  return false;
}

async function fromStep(detail) {
  if (await orNothing(launcherHasReported(detail))) return undefined;
  return { kind: 'failed', text: `${detail.message}\nThe launcher did not say why: see the step's logs.` };
}

async function fromCluster({ clusterId, message }) {
  const described = await orNothing(new EMRClient().send(new DescribeClusterCommand({ ClusterId: clusterId })));
  const wasReady = described?.Cluster.Status.Timeline?.ReadyDateTime !== undefined;
  return { kind: wasReady ? 'failed' : 'cluster-failed-to-start', text: message };
}

/** Step Functions puts the step's description in the cause when it ran the step; EMR has then told of it already. */
function fromExecution({ name, status, error, cause }) {
  if (error === 'RunFailed' && /"State"\s*:\s*"(FAILED|CANCELLED)"/.test(cause)) return undefined;
  const kind = error === 'ClusterRefused' ? 'cluster-failed-to-start' : 'failed';
  return { kind, text: `Execution ${name}: ${[error ?? status, cause].filter(Boolean).join(': ')}` };
}

function fromAlarm() {
  const text =
    'A schedule could not start its run. If the standing cluster has ended, raise clusterRevision and deploy.';
  return { kind: 'failed', text };
}

const READERS = {
  'Object Created': fromMarker,
  'EMR Step Status Change': fromStep,
  'EMR Cluster State Change': fromCluster,
  'Step Functions Execution Status Change': fromExecution,
  'CloudWatch Alarm State Change': fromAlarm,
};

exports.handler = async (event) => {
  const alert = await READERS[event['detail-type']](event.detail);
  if (alert === undefined) return;
  // The dashboard reads these lines.
  process.stdout.write(`${JSON.stringify(alert)}\n`);
  await new SNSClient().send(
    new PublishCommand({
      TopicArn: TOPIC,
      Subject: `${SUBJECTS[alert.kind]} in ${LABEL}`.slice(0, 99),
      Message: alert.text,
      MessageAttributes: { kind: { DataType: 'String', StringValue: alert.kind } },
    }),
  );
};
