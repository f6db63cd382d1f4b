const MIB = 1024 * 1024;

/** Far above real use. Past them, input is refused before it can cost time or memory. */
export const LIMITS = {
  textFileBytes: 2 * MIB,
  nesting: 32,
  yamlAliases: 100,
  /** configparser's own limit. */
  interpolationDepth: 10,
  pipelineLength: 1000,
  folderFiles: 100_000,
  inputDataBytes: 1024 * MIB,
  applicationWheelBytes: 512 * MIB,
} as const;

export function formatBytes(bytes: number): string {
  return bytes < MIB ? `${Math.ceil(bytes / 1024)} KiB` : `${Number((bytes / MIB).toFixed(1))} MiB`;
}
