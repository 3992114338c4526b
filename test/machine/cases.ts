// Reads and checks recorded cases: instruction results (vectors) and instruction times.
// Each is one line of JSON in which every number but `ns` is an octal string. data/README.md says where they come from.

import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import type { Pdp10 } from '../../pdp10/machine/pdp10.js';

type Words = Record<string, string>;

interface Start {
  readonly op: string;
  readonly pc: string;
  readonly flags?: string;
  /** Every word that is not zero. */
  readonly mem: Words;
}

export interface Vector extends Start {
  /** Its `mem` has only the words that changed. */
  readonly after: { readonly pc: string; readonly flags: string; readonly mem: Words };
}

export interface Timing extends Start {
  readonly ns: number;
}

const MEMORY_WORDS = 2 ** 18;
const TIME_TOLERANCE = 0.02;
const EMPTY = new Uint8Array(8 * MEMORY_WORDS);

const fromOctal = (digits: string): number => Number.parseInt(digits, 8);

export function readCases<Case>(path: string | URL): Case[] {
  const bytes = readFileSync(path);
  const text = (String(path).endsWith('.gz') ? gunzipSync(bytes) : bytes).toString();
  return text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

function runOne(cpu: Pdp10, { pc, flags = '0', mem }: Start): void {
  for (const [address, word] of Object.entries(mem)) cpu.write(fromOctal(address), fromOctal(word));
  cpu.pc = fromOctal(pc);
  cpu.flags = fromOctal(flags);
  cpu.nanoseconds = 0;
  cpu.step();
}

/** Returns what went wrong, if anything. The machine's memory must be empty, and is left empty. */
export function checkVector(cpu: Pdp10, vector: Vector): string[] {
  const faults: string[] = [];
  const expect = (what: string, actual: number, expected: string): void => {
    if (actual !== fromOctal(expected)) faults.push(`${what} is ${actual.toString(8)}, not ${expected}`);
  };
  runOne(cpu, vector);
  expect('pc', cpu.pc, vector.after.pc);
  expect('flags', cpu.flags, vector.after.flags);
  const accumulators = Object.fromEntries(Array.from({ length: 16 }, (_, ac) => [ac.toString(8), '0']));
  for (const [address, word] of Object.entries({ ...accumulators, ...vector.mem, ...vector.after.mem })) {
    expect(`word ${address}`, cpu.read(fromOctal(address)), word);
    cpu.write(fromOctal(address), 0);
  }
  return faults;
}

/** Whether the cases since the last call stored anywhere that they should not have. Too slow to ask after each. */
export function hasStrayWords(cpu: Pdp10): boolean {
  const stray = Buffer.compare(cpu.dump(0, MEMORY_WORDS), EMPTY) !== 0;
  if (stray) cpu.load(0, EMPTY);
  return stray;
}

export function checkTiming(cpu: Pdp10, timing: Timing): string[] {
  cpu.load(0, EMPTY);
  runOne(cpu, timing);
  const close = Math.abs(cpu.nanoseconds - timing.ns) <= TIME_TOLERANCE * timing.ns;
  return close ? [] : [`took ${cpu.nanoseconds} ns, not ${timing.ns}`];
}
