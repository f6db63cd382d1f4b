import type { NodeTarget } from '../bundle';

const SPARK_MODULES =
  'core sql sql-api catalyst streaming mllib mllib-local graphx hive repl yarn kubernetes launcher kvstore network-common network-shuffle unsafe tags sketch common-utils';
const HADOOP_MODULES =
  'client client-api client-runtime common auth annotations hdfs hdfs-client mapreduce-client-core yarn-api yarn-client yarn-common';

/**
 * What every Spark 3 has on its class path, as `group:artifact`. Spark's copy is loaded first, so another is of no use.
 * Connectors such as spark-avro and hadoop-aws are not among it, although their groups are.
 */
export function suppliedBySpark({ scala }: NodeTarget): string[] {
  const each = (prefix: string, names: string, suffix = ''): string[] =>
    names.split(' ').map((name) => prefix + name + suffix);
  return [
    ...each('org.apache.spark:spark-', SPARK_MODULES, `_${scala}`),
    ...each('org.apache.hadoop:hadoop-', HADOOP_MODULES),
    ...each('org.scala-lang:scala-', 'library reflect compiler'),
    ...each('org.scala-lang.modules:scala-', 'xml parser-combinators', `_${scala}`),
    ...each('com.fasterxml.jackson.core:jackson-', 'core databind annotations'),
    `com.fasterxml.jackson.module:jackson-module-scala_${scala}`,
    ...each('org.apache.commons:commons-', 'lang3 compress math3 text'),
    ...each('org.apache.avro:', 'avro avro-ipc avro-mapred'),
    'commons-codec:commons-codec',
    'commons-io:commons-io',
    'commons-logging:commons-logging',
    'com.github.luben:zstd-jni',
    'com.google.code.findbugs:jsr305',
    'log4j:log4j',
    'org.apache.logging.log4j:*',
    'org.lz4:lz4-java',
    'org.slf4j:*',
    'org.spark-project.spark:unused',
    'org.xerial.snappy:snappy-java',
  ];
}
