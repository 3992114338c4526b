// The accumulators, the counters, and the instruction that is about to run.

import { HALF, Register } from '../../pdp10/codegen/layout.js';
import type { MachineState, Step } from '../messages.js';
import { byId, element } from './dom.js';

const NAMES: readonly string[] = Array.from(
  { length: 16 },
  (_, number) => Object.entries(Register).find(([, register]) => register === number)?.[0] ?? '',
);

const IDLE: MachineState = { words: NAMES.map(() => 0), values: [], instructions: 0, nanoseconds: 0 };

const octal = (half: number): string => half.toString(8).padStart(6, '0');

function duration(nanoseconds: number): string {
  if (nanoseconds < 1e6) return `${(nanoseconds / 1e3).toFixed(2)} µs`;
  return nanoseconds < 1e9 ? `${(nanoseconds / 1e6).toFixed(3)} ms` : `${(nanoseconds / 1e9).toFixed(3)} s`;
}

/** Marks the accumulators that differ from `before`. */
export function showMachine(state: MachineState | Step = IDLE, before?: MachineState): void {
  const { words, values, instructions, nanoseconds } = state;
  const accumulator = (word: number, number: number): HTMLElement => {
    const value = Object.assign(element('span', 'value', values[number] ?? ''), { title: values[number] ?? '' });
    const bits = element('span', 'word', `${octal(Math.floor(word / HALF))} ${octal(word % HALF)}`);
    const name = element('span', 'name', element('i', '', number.toString(8)), NAMES[number]);
    return element('li', before !== undefined && before.words[number] !== word ? 'changed' : '', name, bits, value);
  };
  byId('accumulators').replaceChildren(...words.map(accumulator));
  byId('instructions').textContent = instructions.toLocaleString('en');
  byId('time').textContent = duration(nanoseconds);
  const next = byId('next');
  if ('address' in state) next.replaceChildren(element('i', '', octal(state.address)), state.instruction);
  else next.replaceChildren();
}
