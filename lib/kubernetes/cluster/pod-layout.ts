/** Where Spark points SPARK_CONF_DIR in an executor's pod, whatever the template says. It is on the class path. */
export const CONFIG_FOLDER = '/opt/spark/conf';

/** The keys of the ConfigMap, and so the files in {@link CONFIG_FOLDER}. */
export const CONFIG_FILES = {
  bootstrap: 'bootstrap.sh',
  installer: 'installer.zip',
  waitForBundle: 'wait_for_bundle.py',
  trustAuthority: 'trust_authority.sh',
  sparkDefaults: 'spark-defaults.conf',
  coreSite: 'core-site.xml',
  executorPod: 'executor-pod.yaml',
} as const;

export function configFile(file: keyof typeof CONFIG_FILES): string {
  return `${CONFIG_FOLDER}/${CONFIG_FILES[file]}`;
}

export const MAIN_CONTAINER = 'spark';
export const UI_PORT = 4040;
