// What the machine's tests share.

import { assemble, loadProgram } from '../../bench/machine/assemble.js';
import { type Engine, Pdp10 } from '../../pdp10/machine/pdp10.js';

export const ENGINES: readonly Engine[] = ['interpreter', 'translator', 'auto'];

/** A machine with the program loaded at 1000, and the program's labels. */
export function machineWith(engine: Engine, source: string): { cpu: Pdp10; labels: Readonly<Record<string, number>> } {
  const cpu = new Pdp10({ engine });
  const program = assemble(source);
  loadProgram(cpu, program);
  return { cpu, labels: program.labels };
}

export const wordOf = (line: string): number => assemble(line).words[0];

export function registersOf(cpu: Pdp10): Record<string, number> {
  const { pc, flags, instructions, nanoseconds, stoppedAt } = cpu;
  return { pc, flags, instructions, nanoseconds, stoppedAt };
}

/** The lowest address at which two memories differ, in octal. */
export function firstDifference(a: Pdp10, b: Pdp10): string | undefined {
  const [left, right] = [a, b].map((cpu) => cpu.dump(0, 2 ** 18));
  if (Buffer.compare(left, right) === 0) return undefined;
  return (left.findIndex((byte, i) => byte !== right[i]) >> 3).toString(8);
}
