import type { RunRecord } from '../runs/record';
import { jobPrefix, runClusterPrefix } from './names';

/** The deployment that is watched. */
export interface Watched {
  readonly name: string;
  readonly region: string;
  readonly clusterPerRun: boolean;
}

type Ending = Exclude<RunRecord['state'], 'running' | 'succeeded'>;

/** One of Dataproc's cluster metrics, for the standing cluster or for all those of runs. */
export function clusterMetric({ name, region, clusterPerRun }: Watched, metric: string): string {
  const cluster = clusterPerRun ? `starts_with("${runClusterPrefix(name)}-")` : `"${name}"`;
  return [
    `metric.type = "dataproc.googleapis.com/cluster/${metric}"`,
    'resource.type = "cloud_dataproc_cluster"',
    `resource.labels.region = "${region}"`,
    `resource.labels.cluster_name = ${cluster}`,
  ].join(' AND ');
}

/** Matches the launcher's last line. Pig turns every exit code into 5, so only this line tells the endings apart. */
export function endingLine(...endings: readonly Ending[]): string {
  return `multimno: run [^ ]+ (${endings.join('|')}) [(]exit [0-9]+[)]`;
}

export const OVERDUE_LINE = 'multimno: run [^ ]+ overdue';

export function launcherLog({ name, region }: Watched, line: string): string {
  return [
    'resource.type = "cloud_dataproc_job"',
    `resource.labels.region = "${region}"`,
    `resource.labels.job_id =~ "^${jobPrefix(name)}"`,
    'log_id("dataproc.job.driver")',
    `(jsonPayload.message =~ "${line}" OR textPayload =~ "${line}")`,
  ].join(' AND ');
}

/** A schedule that was refused, or a workflow that found no cluster, leaves no job and no cluster to report on. */
export function failedStartLog({ name }: Watched): string {
  const schedule = `resource.type = "cloud_scheduler_job" AND resource.labels.job_id =~ "^${jobPrefix(name)}"`;
  const workflow = `protoPayload.methodName : "Instantiate" AND protoPayload.resourceName : "/workflowTemplates/${jobPrefix(name)}"`;
  return `severity >= ERROR AND ((${schedule}) OR (${workflow}))`;
}
