import * as path from 'node:path';
import { TerraformVariable } from 'cdktf';
import fc from 'fast-check';
import { literal } from '../../lib/gcp/common/terraform-text';
import { pyspark } from '../../lib/workload/job/pyspark';
import { describeIf } from '../support/conditions';
import { scratch } from '../support/paths';
import { commandWorkload, deploy, evaluate, hasTerraform } from '../support/terraform';

const AWKWARD = '${x} %{if y} $${z} %%{w} "q" \\ é $';

describeIf(hasTerraform, 'terraform is not installed')('as the real Terraform reads it', () => {
  const texts = fc.sample(fc.string({ unit: fc.constantFrom(...'$$%%{{}~"\\ x\n') }), { seed: 7, numRuns: 1500 });

  test('any text stays as it is', () => {
    expect(evaluate(texts.map(literal))).toEqual(texts);
  });

  test('any text stays as it is beside a token', () => {
    const token = '${TfToken[TOKEN.1]}';
    const joined = texts.map((text) => literal(`${text}${token}${text}`).replace(token, () => '${local.late}'));
    expect(evaluate(joined, { locals: { late: 'L' } })).toEqual(texts.map((text) => `${text}L${text}`));
  });

  test("a plain job's arguments and settings arrive unchanged", () => {
    const baseDir = scratch({ 'job.py': '' });
    const terraform = deploy({
      workload: pyspark({ baseDir, script: 'job.py', args: [AWKWARD, ''] }),
      sparkConf: { 'spark.app.name': AWKWARD, 'spark.my.${key}.camelCase': 'a' },
      bundle: { lockFile: path.join(baseDir, 'multimno.lock.json') },
    });
    expect(evaluate(terraform.one('dataproc_job').pyspark_config)).toMatchObject({
      args: [AWKWARD, ''],
      properties: { 'spark.app.name': AWKWARD, 'spark.my.${key}.camelCase': 'a' },
    });
  });

  test("a webhook's address arrives unchanged", () => {
    const url = 'https://hooks.example.com/a?b=${c}&d=%{e}';
    const channel = deploy({ alerts: {}, alertChannels: { webhooks: [url] } }).one('monitoring_notification_channel');
    expect(evaluate(channel.labels)).toEqual({ url });
  });

  test('inputs that only Terraform knows reach the request file, and are granted by their folder', () => {
    const terraform = deploy((stack) => {
      const variable = (id: string, value: string) => new TerraformVariable(stack, id, { default: value }).stringValue;
      const inputs = { events: variable('url', 'gs://lake/a b/'), cells: `gs://${variable('bucket', 'net')}/"c$` };
      return { workload: commandWorkload({ inputs }) };
    });
    const { content } = terraform.one('storage_bucket_object', ({ name }) => name.startsWith('state/requests/'));
    const grants = terraform.all('storage_bucket_iam_member').filter(({ condition }) => condition !== undefined);
    const [request, ...granted] = evaluate(
      [content, ...grants.map(({ bucket, condition }) => `${bucket}: ${condition.expression}`)],
      terraform.json,
    );
    expect(JSON.parse(request)).toEqual(['value.input.events=gs://lake/a b/', 'value.input.cells=gs://net/"c$']);
    expect(granted.sort()).toEqual([
      expect.stringMatching(/^lake: .*startsWith\("projects\/_\/buckets\/lake\/objects\/a b\/"\)$/),
      expect.stringMatching(/^net: .*startsWith\("projects\/_\/buckets\/net\/objects\/\\"c\$\/"\)$/),
    ]);
  });
});
