// Runs every recorded instruction result and time on both engines.
// Usage: npx tsx scripts/check-vectors.ts DIR, where DIR holds vectors.jsonl.gz and timing.jsonl.

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Pdp10 } from '../pdp10/machine/pdp10.js';
import { checkTiming, checkVector, hasStrayWords, readCases, type Timing, type Vector } from '../test/machine/cases.js';

/** Comparing all of memory takes longer than many cases do. */
const CASES_PER_SWEEP = 60;

const paths = ['vectors.jsonl.gz', 'timing.jsonl'].map((name) => join(process.argv[2] ?? '', name));
if (process.argv.length !== 3 || !paths.every(existsSync)) {
  console.error('usage: check-vectors.ts DIR, where DIR holds vectors.jsonl.gz and timing.jsonl');
  process.exit(2);
}
const vectors = readCases<Vector>(paths[0]);
const timings = readCases<Timing>(paths[1]);

let passed = 0;
let failed = 0;

function record(engine: string, subject: Vector | Timing, faults: string[]): void {
  if (faults.length === 0) {
    passed++;
  } else {
    failed++;
    console.log(`${engine} ${subject.op}: ${faults.join('; ')}\n  ${JSON.stringify(subject)}`);
  }
}

for (const engine of ['interpreter', 'translator'] as const) {
  const cpu = new Pdp10({ engine });
  vectors.forEach((vector, i) => {
    const faults = checkVector(cpu, vector);
    const sweeps = (i + 1) % CASES_PER_SWEEP === 0 || i === vectors.length - 1;
    if (sweeps && hasStrayWords(cpu)) faults.push('this case or one shortly before it stored in the wrong place');
    record(engine, vector, faults);
  });
  for (const timing of timings) record(engine, timing, checkTiming(cpu, timing));
}

console.log(`${passed} passed, ${failed} failed`);
process.exitCode = failed === 0 ? 0 : 1;
