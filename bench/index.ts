// npm run bench [-- NAME… OPTION…]: prints Markdown tables. A name is a table's or a job's; without any, all run.

import { readFileSync, writeFileSync } from 'node:fs';
import { cpus, loadavg } from 'node:os';
import { join } from 'node:path';
import { Argument, Command, InvalidArgumentError } from 'commander';
import { compilerRows, libraryRows } from './compiler.js';
import { codeRows, overheadRows, scalingRows } from './counts.js';
import { searchRows } from './flip.js';
import { JOBS, type Job, jobRows } from './jobs.js';
import { benchmarkMachine } from './machine/index.js';
import type { Settings } from './process.js';
import { count, markdown, type Row, seconds, times, withTable } from './report.js';

const PAGE = join(import.meta.dirname, '../docs/performance.md');

function* hostRows({ scale, cpu }: Settings): Iterable<Row> {
  yield ['processor', 'cores', 'system', 'Node', 'load average', 'scale', 'clock'];
  const host = [cpus()[0].model, String(cpus().length), `${process.platform} ${process.arch}`, process.version];
  yield [...host, loadavg()[0].toFixed(1), String(scale), cpu ? 'CPU' : 'elapsed'];
}

function* machineRows({ scale }: Settings): Iterable<Row> {
  yield ['kernel', 'million instructions', 'LISP70', 'SIMH', 'times as fast'];
  for (const { name, instructions, ours, peer, ratio } of benchmarkMachine(Math.min(scale, 2)))
    yield [name, count(instructions / 1e6), seconds(ours), seconds(peer), times(ratio)];
}

const TABLES: Readonly<Record<string, (settings: Settings, jobs: readonly Job[]) => Iterable<Row>>> = {
  host: hostRows,
  jobs: jobRows,
  machine: machineRows,
  code: codeRows,
  compiler: compilerRows,
  library: libraryRows,
  scaling: scalingRows,
  overhead: overheadRows,
  flip: searchRows,
};

function positive(text: string): number {
  if (!(Number(text) > 0)) throw new InvalidArgumentError('It must be a number above 0.');
  return Number(text);
}

function bench(names: string[], options: Settings & { write: boolean }): void {
  const isChosen = (name: string): boolean => names.length === 0 || names.includes(name);
  const jobs = JOBS.filter(({ name }) => isChosen('jobs') || isChosen(name));
  for (const [name, rowsOf] of Object.entries(TABLES)) {
    if (!isChosen(name) && !(name === 'jobs' && jobs.length > 0)) continue;
    const table = markdown([...rowsOf(options, jobs)]);
    console.log(`## ${name}\n\n${table}`);
    if (options.write && isChosen(name)) writeFileSync(PAGE, withTable(readFileSync(PAGE, 'utf8'), name, table));
  }
}

new Command('npm run bench --')
  .addArgument(new Argument('[names...]').choices([...Object.keys(TABLES), ...JOBS.map(({ name }) => name)]))
  .option('--scale <factor>', 'multiply the rounds of each job and kernel', positive, 1)
  .option('--repeat <n>', 'run each process this often and take its best time', (n) => Math.ceil(positive(n)), 1)
  .option('--cpu', 'report CPU time instead of elapsed time', false)
  .option('--write', 'put the whole tables in docs/performance.md', false)
  .action(bench)
  .parse();
