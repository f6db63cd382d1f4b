import { Key } from 'aws-cdk-lib/aws-kms';
import { Bucket } from 'aws-cdk-lib/aws-s3';
import { CfnParameter } from 'aws-cdk-lib/core';
import { deploy, job } from '../support/cloudformation';

type Request = [action: string, resource: string, context?: Record<string, string>];

function matches(patterns: string | string[], text: string | undefined): boolean {
  const asRegExp = (pattern: string) =>
    new RegExp(`^${pattern.replace(/[.$]/g, '\\$&').replaceAll('*', '.*').replaceAll('?', '.')}$`);
  return text !== undefined && [patterns].flat().some((pattern) => asRegExp(pattern).test(text));
}

/** IAM's rule for documents that hold only Allow statements and conditions on text. */
function allows({ PolicyDocument }: any, [action, resource, context = {}]: Request): boolean {
  return PolicyDocument.Statement.some(
    ({ Action, Resource, Condition = {} }: any) =>
      matches(Action, action) &&
      matches(Resource, resource) &&
      Object.values<any>(Condition).every((tests) =>
        Object.keys(tests).every((key) => matches(tests[key], context[key])),
      ),
  );
}

const s3 = (path: string) => `arn:aws:s3:::${path}`;
const list = (bucket: string, prefix: string): Request => ['s3:ListBucket', s3(bucket), { 's3:prefix': prefix }];
const secret = (name: string): Request => [
  'secretsmanager:GetSecretValue',
  `arn:aws:secretsmanager:eu-west-1:111122223333:secret:${name}`,
];
const INPUT_KEY = 'arn:aws:kms:eu-west-1:444455556666:key/lake';
const ASSETS = 'cdk-hnb659fds-assets-111122223333-eu-west-1';

describe('air-gapped nodes with a home folder, inputs and a secret', () => {
  const synthesized = deploy((stack) => ({
    airGapped: true,
    prefix: 'studies/a',
    inputKeys: [Key.fromKeyArn(stack, 'InputKey', INPUT_KEY)],
    workload: job({
      inputs: {
        events: 's3://lake/events/',
        cells: 's3a://lake/cells.csv',
        late: new Bucket(stack, 'Late').s3UrlForObject('in'),
      },
      secrets: { PASSWORD: { awsSecret: 'db/main' } },
    }),
  }));
  const role = synthesized.one('IAM::Policy', 'NodesPolicy');
  const endpoints = synthesized.all('EC2::VPCEndpoint');
  const passes = (request: Request) =>
    endpoints.some((it) => it.ServiceName.endsWith(`.${request[0].split(':')[0]}`) && allows(it, request));

  test.each<Request>([
    ['s3:PutObject', s3('EmrStorageBucket/studies/a/lakehouse/gold/part-0')],
    ['s3:DeleteObject', s3('EmrStorageBucket/studies/a/state/locks/1')],
    list('EmrStorageBucket', 'studies/a/runs/'),
    ['s3:GetObject', s3('lake/events/day=1/part-0')],
    ['s3:GetObject', s3('lake/cells.csv')],
    ['s3:GetObject', s3('Late/in/part-0')],
    list('lake', 'events/'),
    ['kms:GenerateDataKey', 'EmrStorageKey.Arn'],
    ['kms:Decrypt', INPUT_KEY, { 'kms:ViaService': 's3.eu-west-1.amazonaws.com' }],
    secret('db/main-Ab12Cd'),
  ])('may %s %s, by their role and through the endpoints', (...request) => {
    expect([allows(role, request), passes(request)]).toEqual([true, true]);
  });

  test.each<Request>([
    ['s3:GetObject', s3('EmrStorageBucket/studies/ab/data')],
    ['s3:PutObject', s3('EmrStorageBucket/other')],
    ['s3:DeleteObjectVersion', s3('EmrStorageBucket/studies/a/data')],
    ['s3:PutBucketVersioning', s3('EmrStorageBucket')],
    list('EmrStorageBucket', 'studies/'),
    ['s3:PutObject', s3('lake/events/part-0')],
    ['s3:DeleteObject', s3('lake/events/part-0')],
    ['s3:GetObject', s3('lake/events-raw/part-0')],
    list('lake', ''),
    ['s3:PutObject', s3('elsewhere/copy')],
    ['s3:PutObject', s3('aws157-logs-prod-elsewhere/copy')],
    ['s3:PutObject', s3(`${ASSETS}/copy`)],
    ['kms:Decrypt', INPUT_KEY],
    secret('db/main-other-Ab12Cd'),
  ])('may not %s %s, by either', (...request) => {
    expect([allows(role, request), passes(request)]).toEqual([false, false]);
  });

  test("may read the bundle's files, and none of the account's other assets", () => {
    const { Path } = synthesized.one('EMR::Cluster').BootstrapActions[0].ScriptBootstrapAction;
    const layer = synthesized.one('CloudFormation::CustomResource').HadoopJarStep.Args[2].slice('layer='.length);
    for (const path of [Path.slice('s3://'.length), `${ASSETS}/${layer}`]) {
      expect([allows(role, ['s3:GetObject', s3(path)]), passes(['s3:GetObject', s3(path)])]).toEqual([true, true]);
    }
    expect(allows(role, ['s3:GetObject', s3(`${ASSETS}/${'0'.repeat(64)}.zip`)])).toBe(false);
  });

  test('have no route out, and only the endpoints that they need', () => {
    expect(['InternetGateway', 'NatGateway', 'Route'].flatMap((type) => synthesized.all(`EC2::${type}`))).toEqual([]);
    const services = (all: any[]) => all.map(({ ServiceName }) => ServiceName.split('.').at(-1));
    expect(services(endpoints)).toEqual(['s3', 'kms', 'secretsmanager']);
    expect(services(deploy({ airGapped: true }).all('EC2::VPCEndpoint'))).toEqual(['s3', 'kms']);
  });

  test("can send EMR's system logs to the bucket of their own region alone", () => {
    const buckets = ['aws157-logs-prod-eu-west-1', 'aws157-logs-prod', 'aws157-logs-prod-us-east-1'];
    expect(buckets.map((bucket) => passes(['s3:PutObject', s3(`${bucket}/log`)]))).toEqual([true, false, false]);
  });

  test("reach the repositories of their release's Linux", () => {
    const [linux2023, linux2] = ['al2023-repos-eu-west-1-de612dc2', 'amazonlinux-2-repos-eu-west-1'].map(
      (bucket): Request => ['s3:GetObject', s3(`${bucket}/repodata`)],
    );
    const emr6 = deploy({ airGapped: true, releaseLabel: 'emr-6.11.1' }).one('EC2::VPCEndpoint', 'S3');
    expect([passes(linux2023!), passes(linux2!), allows(emr6, linux2!)]).toEqual([true, false, true]);
  });
});

test('an input that is wholly a token is refused, since its bucket cannot be granted', () => {
  const withParameter = () =>
    deploy((stack) => ({ workload: job({ inputs: { in: new CfnParameter(stack, 'In').valueAsString } }) }));
  expect(withParameter).toThrow(/workload.inputs.in: error \[input-location\]/);
});
