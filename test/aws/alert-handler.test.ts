import { EMRClient } from '@aws-sdk/client-emr';
import { ListObjectsV2Command, S3Client } from '@aws-sdk/client-s3';
import { SNSClient } from '@aws-sdk/client-sns';
import { captured } from '../support/command';

const SETTINGS = { TOPIC: 'topic', LABEL: 'mobility', BUCKET: 'lake', MARKERS: 'state/alerts/', RUNS: 'runs/' };
const STEP_FAILED = { 'detail-type': 'EMR Step Status Change', detail: { message: 'Step failed.' } };
const marker = (kind: string) => ({
  'detail-type': 'Object Created',
  detail: { object: { key: `state/alerts/r1/${kind}` } },
});

/** What the function publishes for `event`. No request leaves this process. */
async function published(event: object, { record = {}, markers = [] as string[], Args = [] as string[] } = {}) {
  const answer = (client: { prototype: object }, to: (command: any) => unknown) =>
    jest.spyOn(client.prototype as any, 'send').mockImplementation(async (command) => to(command));
  const messages: object[] = [];
  const Contents = markers.map((kind) => ({ Key: `state/alerts/r1/${kind}`, LastModified: new Date(2000) }));
  const Body = { transformToString: async () => JSON.stringify(record) };
  answer(S3Client, (command) => (command instanceof ListObjectsV2Command ? { Contents } : { Body }));
  answer(EMRClient, () => ({ Step: { Config: { Args }, Status: { Timeline: { StartDateTime: new Date(1000) } } } }));
  answer(SNSClient, ({ input }) => messages.push(input));
  jest.replaceProperty(process, 'env', { ...SETTINGS, AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true' });
  await captured(() => jest.requireActual<any>('../../lib/aws/handlers/alert.js').handler(event));
  return messages;
}

afterEach(() => jest.restoreAllMocks());

test("missing data is reported in the record's words", async () => {
  expect(await published(marker('missing-data'), { record: { message: 'events 2023-01-09 is missing' } })).toEqual([
    {
      TopicArn: 'topic',
      Subject: 'Data is missing in mobility',
      Message: 'Run r1: events 2023-01-09 is missing\nIts record and logs: s3://lake/runs/r1/',
      MessageAttributes: { kind: { DataType: 'String', StringValue: 'missing-data' } },
    },
  ]);
});

test('a launcher that reports missing data and then dies without a word is still reported as failed', async () => {
  expect(await published(STEP_FAILED, { markers: ['missing-data', 'overdue'] })).toMatchObject([
    { Subject: 'A run failed in mobility' },
  ]);
  expect(await published(STEP_FAILED, { markers: ['failed', 'missing-data'] })).toEqual([]);
});

test('a dry run raises nothing, by its step or by a marker', async () => {
  expect(await published(STEP_FAILED, { Args: ['bash', 'launch.sh', 'dry-run=true'] })).toEqual([]);
  expect(await published(marker('failed'), { record: { dryRun: true } })).toEqual([]);
});
