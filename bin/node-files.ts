// The one place where a program's files meet Node's.

import { readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, isAbsolute, join, normalize } from 'node:path';
import type { FileSystem } from '../runtime/index.js';

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file or folder',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
};

function explained<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new Error(REASONS[code ?? ''] ?? message);
  }
}

export const nodeFiles: FileSystem = {
  resolve: (path, from) => (isAbsolute(path) || from === undefined ? normalize(path) : join(dirname(from), path)),
  read: (path) => explained(() => readFileSync(path === '-' ? 0 : path)),
  write: (path, bytes) =>
    explained(() => {
      const partial = `${path}.${process.pid}.partial`;
      try {
        writeFileSync(partial, bytes);
        renameSync(partial, path);
      } finally {
        rmSync(partial, { force: true });
      }
    }),
};
