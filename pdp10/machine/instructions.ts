// The KA10's instruction set: one description for each opcode, giving its name, its effect and its time.
// The interpreter, the translator, the assembler and the disassembler all work from this table.
// The families are in semantics/, written in the vocabulary of datapath.ts. In-out instructions have no entry.

import type { Instruction } from './datapath.js';
import { ARITHMETIC } from './semantics/arithmetic.js';
import { BYTES } from './semantics/bytes.js';
import { COMPARISONS } from './semantics/comparisons.js';
import { CONTROL } from './semantics/control.js';
import { FLOATING } from './semantics/floating.js';
import { LOGIC } from './semantics/logic.js';
import { MOVES } from './semantics/moves.js';
import { SHIFTS } from './semantics/shifts.js';

const byOpcode = new Map<number, Instruction>();
for (const family of [CONTROL, BYTES, FLOATING, MOVES, ARITHMETIC, SHIFTS, COMPARISONS, LOGIC]) {
  for (const entry of family) byOpcode.set(entry.opcode, entry);
}

let byMnemonic: Map<string | undefined, number> | undefined;

export function instructionFor(opcode: number): Instruction | undefined {
  return byOpcode.get(opcode);
}

export function opcodeOf(mnemonic: string): number | undefined {
  byMnemonic ??= new Map(Array.from(byOpcode.values(), (entry) => [entry.mnemonic, entry.opcode]));
  return byMnemonic.get(mnemonic);
}

/** UUOs, unassigned codes and in-out instructions have none. */
export function mnemonicOf(opcode: number): string | undefined {
  return byOpcode.get(opcode)?.mnemonic;
}
