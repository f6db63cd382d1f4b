import { UserError } from '../findings/findings';

/** Runs `load`, which imports optional peer dependencies, and says what to install if one of `packages` is absent. */
export async function loadPeer<Module>(packages: readonly string[], load: () => Promise<Module>): Promise<Module> {
  try {
    return await load();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const missing = packages.find((name) => message.includes(`'${name}'`) || message.includes(`'${name}/`));
    if (missing === undefined || code?.endsWith('MODULE_NOT_FOUND') !== true) throw error;
    throw new UserError(`this needs ${missing}, which is not installed\n  remedy: npm install ${packages.join(' ')}`);
  }
}
