// The one place where a program's files meet Node's.

import {
  accessSync,
  chmodSync,
  constants,
  existsSync,
  fstatSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, isAbsolute, join, normalize, resolve } from 'node:path';
import type { FileSystem } from '../runtime/index.js';
import { write } from './terminal.js';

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
  write: (path, bytes) => explained(() => replace(path, bytes)),
};

/** Whole or not at all. The file keeps its permissions and the links to it; a device, a pipe or standard output is simply written to. */
function replace(path: string, bytes: Uint8Array): void {
  const former = statSync(path, { throwIfNoEntry: false });
  const stream = ([1, 2] as const).find((descriptor) => former !== undefined && isOpenAs(descriptor, former));
  if (stream !== undefined) return write(stream, bytes);
  if (former !== undefined && !former.isFile()) return writeFileSync(path, bytes);
  if (former !== undefined) accessSync(path, constants.W_OK);
  const target = former === undefined ? path : realpathSync(path);
  const partial = `${target}.${process.pid}.partial`;
  try {
    writeFileSync(partial, bytes, { mode: former?.mode });
    if (former !== undefined) chmodSync(partial, former.mode);
    renameSync(partial, target);
  } finally {
    rmSync(partial, { force: true });
  }
}

function isOpenAs(descriptor: number, file: Stats): boolean {
  const { dev, ino } = fstatSync(descriptor);
  return ino !== 0 && ino === file.ino && dev === file.dev;
}

export function isSameFile(a: string, b: string): boolean {
  const real = (path: string): string => (existsSync(path) ? realpathSync(path) : resolve(path));
  return real(a) === real(b);
}
