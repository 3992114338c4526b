// Just enough of MACRO-10's notation to write kernels and machine tests without the compiler.
// A line is `label: OP ac,@y(x)`, `label: left,,right` or `label: word`, with an optional `; comment`.
// Numbers are octal, or decimal if they end in a point. An expression adds and subtracts numbers, labels and `.`.

import { opcodeOf } from '../../pdp10/machine/instructions.js';
import type { Pdp10 } from '../../pdp10/machine/pdp10.js';
import { HALF, RIGHT } from '../../pdp10/machine/word.js';

export interface Program {
  readonly origin: number;
  readonly words: readonly number[];
  readonly labels: Readonly<Record<string, number>>;
}

const INSTRUCTION = /^([A-Z]+\d*)\s+(?:([^,]+),)?(@)?([^(]*)(?:\((.+)\))?$/;

export function assemble(text: string, origin = 0o1000): Program {
  const labels: Record<string, number> = {};
  const lines: string[] = [];
  for (const line of text.split('\n')) {
    const [, label, body] = /^\s*(?:(\w+):)?([^;]*)/.exec(line) as RegExpExecArray;
    if (label) labels[label] = origin + lines.length;
    if (body.trim())
      lines.push(
        body
          .trim()
          .replace(/^HALT\b/, 'JRST 4,')
          .replace(/,\s+/, ','),
      );
  }

  const words = lines.map((line, i) => {
    const term = (name: string): number => {
      if (name === '.') return origin + i;
      const value = /^\d/.test(name) ? Number.parseInt(name, name.endsWith('.') ? 10 : 8) : labels[name];
      if (value === undefined) throw new Error(`${name} is undefined in "${line}"`);
      return value;
    };
    const evaluate = (expression = ''): number =>
      [...expression.matchAll(/(-?)([\w.]+)/g)].reduce(
        (sum, [, minus, name]) => sum + (minus ? -1 : 1) * term(name),
        0,
      );

    const halves = line.split(',,');
    if (halves.length === 2) return (evaluate(halves[0]) & RIGHT) * HALF + (evaluate(halves[1]) & RIGHT);
    const [, mnemonic, ac, indirect, y, index] = INSTRUCTION.exec(line) ?? [];
    if (!mnemonic) return (evaluate(line) + HALF * HALF) % (HALF * HALF);
    const opcode = mnemonic.startsWith('UUO') ? term(mnemonic.slice(3)) : opcodeOf(mnemonic);
    if (opcode === undefined) throw new Error(`${mnemonic} is not an instruction`);
    return ((opcode << 9) | (evaluate(ac) << 5) | (indirect ? 16 : 0) | evaluate(index)) * HALF + (evaluate(y) & RIGHT);
  });
  return { origin, words, labels };
}

/** Writes the program into memory and sets the PC to its first word. */
export function loadProgram(cpu: Pdp10, { origin, words }: Program): void {
  words.forEach((word, i) => {
    cpu.write(origin + i, word);
  });
  cpu.pc = origin;
}
