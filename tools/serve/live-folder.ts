import { messageOf } from '../../lib/base/error.js';
import { watchFolders } from '../bundle/watch.js';
import type { Changes } from './changes.js';
import type { Workspace } from './workspace.js';

/** Keeps a workspace's indexes fresh until it is closed, and announces each save once they are. */
export async function followSaves(
  workspace: Workspace,
  changes: Pick<Changes, 'announce'>,
): Promise<{ close(): Promise<void> }> {
  const { root, access } = workspace;
  const onChange = async (changed: string[]): Promise<void> => {
    const files: string[] = [];
    for (const file of changed) if (!(await workspace.isKnownIndex(file))) files.push(file);
    if (files.length === 0) return;
    await workspace.refresh(files);
    changes.announce(files.map((file) => workspace.urlOf(file)));
  };
  const watcher = watchFolders([root], onChange, (error) => access.warn(messageOf(error)), access);
  await workspace.refresh();
  return watcher;
}
