import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, test } from 'vitest';

/** Declares tests that need another program. Without it they are skipped by name, except in CI, where that fails. */
export function describeWith(title, names, declare) {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const path = names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  if (path !== undefined) describe(title, () => declare(path));
  else
    test.skipIf(process.env.CI !== 'true')(`${title}: needs ${names[0]} on the PATH`, () => {
      throw new Error(`${names[0]} is not installed`);
    });
}
