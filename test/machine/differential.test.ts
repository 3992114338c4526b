// Translated code must leave the same memory, flags, instruction count and time as the interpreter.

import { describe, expect, it } from 'vitest';
import { type Engine, Pdp10 } from '../../pdp10/machine/pdp10.js';
import { CODE, CODE_WORDS, Random, randomProgram } from './random-programs.js';
import { firstDifference, registersOf } from './support.js';

/** Set MACHINE_SEEDS for a longer search. */
const SEEDS = Number(process.env.MACHINE_SEEDS ?? 60);
const TIME_LIMIT = SEEDS * 1000;

function compare(engine: Engine, seed: number, isWild: boolean, stretches: number, longest: number): void {
  const random = new Random(seed);
  const machines = [new Pdp10({ engine: 'interpreter' }), new Pdp10({ engine })];
  const program = randomProgram(random, isWild);
  for (const cpu of machines) {
    cpu.trapPushdown = seed % 2 === 0;
    for (const [address, word] of program) cpu.write(address, word);
  }
  for (let stretch = 0; stretch < stretches; stretch++) {
    // A random program soon gets stuck, so each stretch starts somewhere else, and the host patches it as well.
    const [pc, patched, copied] = [0, 1, 2].map(() => CODE + random.below(CODE_WORDS));
    const limit = 1 + random.below(longest);
    const [expected, actual] = machines.map((cpu) => {
      if (stretch % 8 === 7) cpu.write(patched, program.get(copied) as number);
      cpu.pc = pc;
      return { stop: cpu.run(limit), ...registersOf(cpu) };
    });
    expect(actual, `seed ${seed}, stretch ${stretch}`).toEqual(expected);
  }
  expect(firstDifference(machines[0], machines[1]), `seed ${seed}`).toBeUndefined();
}

describe.each([
  ['random programs', false],
  ['random programs that overwrite themselves', true],
])('%s', (_, isWild) => {
  it('run alike when all code is translated', { timeout: TIME_LIMIT }, () => {
    for (let seed = 0; seed < SEEDS; seed++) compare('translator', seed, isWild, 16, 1500);
  });

  it('run alike when hot code is translated', { timeout: TIME_LIMIT }, () => {
    for (let seed = 0; seed < SEEDS / 3; seed++) compare('auto', seed, isWild, 12, 150_000);
  });
});
