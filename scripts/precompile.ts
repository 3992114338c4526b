// Writes generated/prebuilt.js: the compiler's tables as JavaScript, the machine's memory with the kernel
// and the library in it, and the text of the libraries that REQUIRE knows. Run from the project's root.

import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { Fault, formatDiagnostic, locate } from '../sexpr/fault.js';
import { Sources } from '../sexpr/source.js';
import { Bulk } from './bootstrap/bulk.js';
import { ImageBuilder } from './bootstrap/image.js';
import { readTables, unitsText } from './bootstrap/tables.js';

/** Each file of lib/ is a library: lib/flip/search.l70 is FLIP_SEARCH. */
function librariesText(bulk: Bulk): string {
  const files = readdirSync('lib', { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.l70'));
  const entry = (file: string): string => {
    const name = file.slice(0, -'.l70'.length).replace(/\W/g, '_').toUpperCase();
    return `${JSON.stringify(name)}: ${bulk.text(readFileSync(`lib/${file}`, 'utf8'))}`;
  };
  return files.sort().map(entry).join(',\n');
}

function prebuiltText(sources: Sources, bulk: Bulk): string {
  const read = readTables(sources);
  const builder = new ImageBuilder(sources, read);
  const units = unitsText(builder.toolchain.engine);
  const { segments, ...names } = builder.build();
  const tables = read.tables.map(([name, order, rules]) => `["${name}", "${order}", ${bulk.text(rules())}]`);
  return `${Bulk.PREAMBLE}
export const core = {
...JSON.parse(${JSON.stringify(JSON.stringify({ keywords: read.keywords, ...names }))}),
tables: [${tables.join(',\n')}],
segments: [${segments.map(([address, bytes]) => `[${address}, ${bulk.bytes(bytes())}]`).join(',\n')}],
units: {\n${units}},
libraries: {\n${librariesText(bulk)}}};\n`;
}

const sources = new Sources();
try {
  const bulk = new Bulk();
  const text = prebuiltText(sources, bulk);
  mkdirSync('generated', { recursive: true });
  writeFileSync('generated/bulk.bin', bulk.contents());
  writeFileSync('generated/bulk.js', bulk.asModule());
  writeFileSync('generated/prebuilt.js', text);
} catch (error) {
  if (!(error instanceof Fault)) throw error;
  console.error(formatDiagnostic(locate(error, 'error', sources)));
  process.exitCode = 1;
}
