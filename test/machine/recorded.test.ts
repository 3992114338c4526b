// A sample of the recorded results and times, for every opcode. scripts/check-vectors.ts runs the full sets.

import { describe, expect, it } from 'vitest';
import { Pdp10 } from '../../pdp10/machine/pdp10.js';
import { checkTiming, checkVector, hasStrayWords, readCases, type Timing, type Vector } from './cases.js';

const vectors = readCases<Vector>(new URL('data/vectors.jsonl.gz', import.meta.url));
const timings = readCases<Timing>(new URL('data/timing.jsonl.gz', import.meta.url));

describe.each(['interpreter', 'translator'] as const)('the %s', { timeout: 60_000 }, (engine) => {
  it('gives the recorded results', () => {
    const cpu = new Pdp10({ engine });
    expect(vectors.flatMap((vector) => checkVector(cpu, vector).map((fault) => `${vector.op}: ${fault}`))).toEqual([]);
    expect(hasStrayWords(cpu)).toBe(false);
  });

  it('takes the recorded times', () => {
    const cpu = new Pdp10({ engine });
    expect(timings.flatMap((timing) => checkTiming(cpu, timing).map((fault) => `${timing.op}: ${fault}`))).toEqual([]);
  });
});
