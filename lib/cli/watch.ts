import type { HomeFolder } from '../runs/deployed';
import { followRun, type Followed, type FollowOptions } from '../runs/follow';
import { firstLineOf } from './output/cloud-errors';

const INTERRUPTED = 130;

/** Follows a run at a terminal, where Ctrl-C must not leave the user thinking that the run has stopped. */
export async function watchRun(
  home: HomeFolder,
  id: string,
  options: Omit<FollowOptions, 'onTrouble'>,
): Promise<Followed> {
  const onInterrupt = (): never => {
    process.stderr.write(`\nStopped following. Run ${id} goes on.\n`);
    process.exit(INTERRUPTED);
  };
  process.once('SIGINT', onInterrupt);
  try {
    const onTrouble = (error: unknown): void => void process.stderr.write(`Trying again: ${firstLineOf(error)}\n`);
    return await followRun(home, id, { ...options, onTrouble });
  } finally {
    process.off('SIGINT', onInterrupt);
  }
}
