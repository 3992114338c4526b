// Builds the playground into dist/playground/: a page and a worker that need no other file. Run from the
// project's root, after the precompiler.

import { copyFileSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { core } from '#prebuilt';

const TARGET = 'dist/playground';
const TABLE_FOLDERS: readonly string[] = ['compiler/tables', 'ml', 'pdp10/codegen'];

const read = (path: string): string => readFileSync(path, 'utf8');

/** An example that is in an older dialect says so in its opening comment. */
function examples(): typeof EXAMPLES {
  const names = readdirSync('examples', { withFileTypes: true }).flatMap((entry) =>
    entry.isFile() && !/\.(md|lap)$/.test(entry.name) ? [entry.name] : [],
  );
  return names.sort().map((name) => {
    const text = read(join('examples', name));
    return { name, text, dialect: /--dialect (\w+)/.exec(text)?.[1] ?? 'lisp70' };
  });
}

function tableFiles(): typeof TABLE_FILES {
  const filesIn = (folder: string): [string, string][] =>
    readdirSync(folder).flatMap((name) => (name.endsWith('.l70') ? [[name, read(join(folder, name))]] : []));
  return Object.fromEntries(TABLE_FOLDERS.flatMap(filesIn));
}

/** The notices of the packages that have become part of the page. */
function licences(inputs: readonly string[]): string {
  const folders = new Set(inputs.flatMap((path) => /.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
  const notice = (folder: string): string =>
    read(join(folder, readdirSync(folder).find((name) => /^licen[cs]e/i.test(name)) as string));
  return [...folders].map((folder) => `${folder.replace(/.*node_modules\//, '')}\n\n${notice(folder)}`).join('\n\n');
}

mkdirSync(TARGET, { recursive: true });
const { metafile } = await build({
  entryPoints: { page: 'playground/page/main.ts', worker: 'playground/worker/main.ts' },
  outdir: TARGET,
  bundle: true,
  minify: true,
  target: 'es2022',
  metafile: true,
  define: {
    EXAMPLES: JSON.stringify(examples()),
    TABLE_FILES: JSON.stringify(tableFiles()),
    KEYWORDS: JSON.stringify([...core.keywords.reserved, ...core.keywords.quoted, 'RULES', 'OF', 'BY']),
  },
});
for (const name of ['index.html', 'style.css', 'icon.svg']) copyFileSync(join('playground', name), join(TARGET, name));
writeFileSync(join(TARGET, 'licences.txt'), licences(Object.keys(metafile.inputs)));
