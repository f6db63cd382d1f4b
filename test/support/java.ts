import { execFileSync } from 'node:child_process';
import * as path from 'node:path';
import { Tools } from '../../lib/rehearsal/tools';
import { scratch } from './paths';

/** Compiles `sources` against Spark into `jar`. */
export function buildJar(jar: string, sources: readonly string[]): void {
  const classes = scratch();
  const spark = path.join(new Tools().sparkHome('3.5'), 'jars', '*');
  execFileSync('javac', ['-proc:none', '--release', '11', '-classpath', spark, '-d', classes, ...sources]);
  execFileSync('jar', ['--create', '--file', jar, '-C', classes, '.']);
}
