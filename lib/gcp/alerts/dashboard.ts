import { clusterMetric, type Watched } from './monitoring-filters';

const CHARTS = [
  { title: 'YARN memory (GiB)', metric: 'yarn/memory_size', by: 'status' },
  { title: 'YARN memory waited for (GiB)', metric: 'yarn/pending_memory_size' },
  { title: 'YARN cores', metric: 'yarn/virtual_cores', by: 'status' },
  { title: 'Nodes', metric: 'yarn/nodemanagers', by: 'status' },
  { title: 'Failed jobs', metric: 'job/failed_count' },
  { title: 'Failed cluster operations', metric: 'operation/failed_count', by: 'operation_type' },
];

/** It holds no zero or empty value, and its column count is text: the API's answer would differ, and plan a change. */
export function dashboardJson(watched: Watched, labels: Readonly<Record<string, string>>): string {
  const widgets = CHARTS.map(({ title, metric, by }) => {
    const isCount = metric.endsWith('_count');
    const aggregation = {
      alignmentPeriod: '60s',
      perSeriesAligner: isCount ? 'ALIGN_SUM' : 'ALIGN_MEAN',
      crossSeriesReducer: 'REDUCE_SUM',
      groupByFields: by === undefined ? undefined : [`metric.label."${by}"`],
    };
    const timeSeriesQuery = { timeSeriesFilter: { filter: clusterMetric(watched, metric), aggregation } };
    return { title, xyChart: { dataSets: [{ plotType: isCount ? 'STACKED_BAR' : 'LINE', timeSeriesQuery }] } };
  });
  return JSON.stringify({ displayName: `Spark: ${watched.name}`, labels, gridLayout: { columns: '2', widgets } });
}
