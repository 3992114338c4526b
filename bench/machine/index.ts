// Runs each kernel on this machine and, word for word, on SIMH's `pdp10`, and checks both results.
// Our time starts with a new machine, so it includes translating and warming up. SIMH's is its whole process.
// Alone: npx tsx bench/machine/index.ts [SCALE], where SCALE multiplies the number of rounds.

import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Pdp10 } from '../../pdp10/machine/pdp10.js';
import { assemble, loadProgram, type Program } from './assemble.js';
import { KERNELS } from './kernels.js';

/** Times are in seconds. `peer` and `ratio` are undefined if SIMH is not installed. */
export interface Row {
  readonly name: string;
  readonly instructions: number;
  readonly ours: number;
  readonly peer: number | undefined;
  readonly ratio: number | undefined;
}

const SIMH = 'pdp10';

const secondsSince = (start: number): number => (performance.now() - start) / 1000;

function runOurs(program: Program): { seconds: number; result: number; instructions: number } {
  const start = performance.now();
  const cpu = new Pdp10();
  loadProgram(cpu, program);
  cpu.run();
  return { seconds: secondsSince(start), result: cpu.read(1), instructions: cpu.instructions };
}

function runSimh({ origin, words }: Program): { seconds: number; result: number } | undefined {
  const folder = mkdtempSync(join(tmpdir(), 'lisp70-bench-'));
  try {
    const script = join(folder, 'kernel.simh');
    const deposits = words.map((word, i) => `d ${(origin + i).toString(8)} ${word.toString(8)}`);
    writeFileSync(script, [...deposits, `go ${origin.toString(8)}`, 'e 1', 'q', ''].join('\n'));
    const start = performance.now();
    const { error, stdout } = spawnSync(SIMH, [script], { encoding: 'utf8', stdio: ['ignore', 'pipe', 'ignore'] });
    if (error && 'code' in error && error.code === 'ENOENT') return undefined;
    if (error) throw error;
    return { seconds: secondsSince(start), result: Number.parseInt(/^1:\s+(\d+)/m.exec(stdout)?.[1] ?? '', 8) };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Throws if either machine gets a wrong result. */
export function benchmarkMachine(scale = 1): Row[] {
  const rows = KERNELS.map((kernel): Row => {
    const { name } = kernel;
    const rounds = Math.ceil(kernel.rounds * scale);
    const program = assemble(kernel.source(rounds));
    const ours = runOurs(program);
    const peer = runSimh(program);
    const expected = kernel.result(rounds);
    for (const [machine, run] of Object.entries({ lisp70: ours, SIMH: peer })) {
      if (run && run.result !== expected) throw new Error(`${name} on ${machine} gave ${run.result}, not ${expected}`);
    }
    const ratio = peer && peer.seconds / ours.seconds;
    return { name, instructions: ours.instructions, ours: ours.seconds, peer: peer?.seconds, ratio };
  });
  if (rows.some((row) => row.peer === undefined)) console.error(`skipped SIMH: the command ${SIMH} is not installed`);
  return rows;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const scale = Number(process.argv[2] ?? 1);
  if (!(scale > 0 && scale <= 2)) throw new RangeError(`SCALE must be above 0 and at most 2, not ${process.argv[2]}`);
  const rounded = (_: string, value: unknown): unknown => (typeof value === 'number' ? +value.toFixed(3) : value);
  console.table(JSON.parse(JSON.stringify(benchmarkMachine(scale), rounded)));
}
