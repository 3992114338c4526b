// npm run fuzz -- [--inputs N] [--seed N] [--kind NAME]. Exits with 1 if anything was found.

import { parseArgs } from 'node:util';
import { fuzz, KIND_NAMES, kindOf, ROUND } from './fuzzer.js';

const { values } = parseArgs({
  options: { inputs: { type: 'string' }, seed: { type: 'string' }, kind: { type: 'string' } },
});
const [wanted, first] = [Number(values.inputs ?? 20_000), Number(values.seed ?? 0)];
if (!Number.isInteger(wanted + first) || first < 0 || (values.kind && !KIND_NAMES.includes(values.kind))) {
  console.error(`usage: npm run fuzz -- [--inputs N] [--seed N] [--kind ${KIND_NAMES.join('|')}]`);
  process.exit(2);
}

/** Findings with the same message and place are shown once. */
const shown = new Set<string>();
let [inputs, found] = [0, 0];
for (let seed = first; inputs < wanted; seed++) {
  if (values.kind && kindOf(seed) !== values.kind) continue;
  for (const { input, problem } of fuzz(seed)) {
    const lines = problem.split('\n');
    const key = lines.slice(0, 2).join();
    if (!shown.has(key)) console.log(`seed ${seed}: ${JSON.stringify(input)}\n  ${lines.slice(0, 4).join('\n  ')}`);
    shown.add(key);
    found++;
  }
  inputs += ROUND;
  if (inputs % 5000 === 0 || inputs >= wanted)
    console.log(`${inputs} inputs, ${found} findings, up to seed ${seed}, ${Math.round(process.uptime())} s`);
}
process.exitCode = found > 0 ? 1 : 0;
