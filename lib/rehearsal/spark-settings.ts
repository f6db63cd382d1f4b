/** Most of a small job's time goes into starting JVMs, where the optimizing compiler costs more than it gives. */
export const QUICK_JVM = ['-XX:TieredStopAtLevel=1', '-XX:ReservedCodeCacheSize=240m'];

/** What every rehearsal sets beneath the deployment's own Spark settings. */
export const REHEARSAL_SETTINGS: Readonly<Record<string, string>> = {
  'spark.driver.defaultJavaOptions': QUICK_JVM.join(' '),
  'spark.ui.enabled': 'false',
  'spark.ui.showConsoleProgress': 'false',
};

/** As a Java properties file, which is what spark-defaults.conf is. */
export function propertiesFile(settings: Readonly<Record<string, string>>): string {
  const escaped = (text: string): string =>
    text.replace(/[^!-~]|[\\=:#!]/g, (sign) => `\\u${sign.charCodeAt(0).toString(16).padStart(4, '0')}`);
  const readable = (value: string): string => value.replace(/[^ -~]|\\|^[ =:]/g, escaped);
  return Object.entries(settings)
    .map(([key, value]) => `${escaped(key)} ${readable(value)}\n`)
    .join('');
}
