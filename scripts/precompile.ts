// Writes generated/prebuilt.js: the compiler's tables as JavaScript, the machine's memory with the kernel
// and the library in it, and the text of the libraries that REQUIRE knows. Run from the project's root.

import { mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { Fault, formatDiagnostic, locate } from '../sexpr/fault.js';
import { Sources } from '../sexpr/source.js';
import { ImageBuilder } from './bootstrap/image.js';
import { readTables, unitsText } from './bootstrap/tables.js';

/** Each file of lib/ is a library: lib/flip/search.l70 is FLIP_SEARCH. */
function librariesText(): string {
  const files = readdirSync('lib', { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.l70'));
  const entry = (file: string): string => {
    const name = file.slice(0, -'.l70'.length).replace(/\W/g, '_').toUpperCase();
    return `${JSON.stringify(name)}: () => ${JSON.stringify(readFileSync(`lib/${file}`, 'utf8'))}`;
  };
  return files.sort().map(entry).join(',\n');
}

function prebuiltText(sources: Sources): string {
  const tables = readTables(sources);
  const builder = new ImageBuilder(sources, tables);
  const units = unitsText(builder.toolchain.engine);
  const data = JSON.stringify({ ...tables, ...builder.build() });
  return `export const core = {\n...JSON.parse(${JSON.stringify(data)}),\nunits: {\n${units}},\nlibraries: {\n${librariesText()}}};\n`;
}

const sources = new Sources();
try {
  const text = prebuiltText(sources);
  mkdirSync('generated', { recursive: true });
  writeFileSync('generated/prebuilt.tmp', text);
  renameSync('generated/prebuilt.tmp', 'generated/prebuilt.js');
} catch (error) {
  if (!(error instanceof Fault)) throw error;
  console.error(formatDiagnostic(locate(error, 'error', sources)));
  process.exitCode = 1;
}
