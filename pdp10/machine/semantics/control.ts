// Jumps, subroutine calls, the pushdown list, XCT and the UUOs (000-127, 247, 254-267).
// The processor is always in executive mode and has no interrupt system.

import { type Access, type Datapath, type Instruction, instruction, WRITE } from '../datapath.js';
import { constant, type Value } from '../wasm/value.js';
import { ALL_FLAGS, Flag, HALF, WORD } from '../word.js';
import { leftOf, rightOf } from './common.js';

const BOTH_HALVES = 0o1_000001;

export const JRST = 0o254;
export const XCT = 0o256;

/** Bits of JRST's AC field. The other two concern interrupts and user mode, and do nothing here. */
export const JRST_HALT = 4;
const JRST_RESTORE_FLAGS = 2;

function jumpAndRestore(m: Datapath): void {
  m.rarely(m.acField.and(JRST_HALT), () => m.halt());
  m.when(m.acField.and(JRST_RESTORE_FLAGS), () => {
    // Translated code counts on First Part Done being clear.
    m.rarely(m.addressWord.and(Flag.firstPartDone * HALF), () => {});
    m.setFlags(m.addressWord.and(ALL_FLAGS * HALF));
  });
  m.charge(1325);
  m.jump(m.e);
}

function jumpOnFlags(m: Datapath): void {
  const selected = m.acField.shl(14);
  const raised = m.let(m.flags().and(selected.shl(18)));
  m.charge(1325);
  m.clear(selected);
  m.jump(m.e, raised);
}

/** The word that a call saves. Saving it clears First Part Done. */
function savePcWord(m: Datapath): Value {
  const word = m.let(m.flags().or(m.next));
  m.clearFirstPartDone();
  return word;
}

function pushWord(m: Datapath, word: () => Value): void {
  const pointer = m.variable(m.ac().add(BOTH_HALVES));
  m.rarely(pointer.shr(36), () => {
    m.set(pointer, pointer.and(WORD));
    m.overflowPushdown();
  });
  m.cell(WRITE, rightOf(pointer)).set(word());
  m.charge(2005);
  m.setAc(pointer);
}

const popped = (pointer: Value): Value => pointer.sub(BOTH_HALVES).and(WORD);

function push(m: Datapath): void {
  const word = m.read();
  pushWord(m, () => word);
}

function pushAndJump(m: Datapath): void {
  pushWord(m, () => savePcWord(m));
  m.jump(m.e);
}

function pop(m: Datapath): void {
  const pointer = m.ac();
  const word = m.read(rightOf(pointer));
  const destination = m.cell(WRITE);
  m.charge(2110);
  m.setAc(popped(pointer));
  destination.set(word);
}

function popAndJump(m: Datapath): void {
  const pointer = m.ac();
  const word = m.read(rightOf(pointer));
  m.charge(2090);
  m.setAc(popped(pointer));
  m.jump(rightOf(word));
}

function jumpToSubroutine(m: Datapath): void {
  m.cell(WRITE).set(savePcWord(m));
  m.charge(1670);
  m.jump(rightOf(m.e.add(1)));
}

function jumpAndSavePc(m: Datapath): void {
  m.setAc(savePcWord(m));
  m.charge(1325);
  m.jump(m.e);
}

function jumpAndSaveAc(m: Datapath): void {
  const cell = m.cell(WRITE);
  const saved = m.ac();
  m.charge(1830);
  m.setAc(m.e.shl(18).or(m.next));
  cell.set(saved);
  m.jump(rightOf(m.e.add(1)));
}

function jumpAndRestoreAc(m: Datapath): void {
  m.setAc(m.read(leftOf(m.ac())));
  m.charge(2050);
  m.jump(m.e);
}

function execute(m: Datapath): void {
  m.charge(1325);
  m.execute(m.e);
}

/** Where a UUO is stored. The instruction in the next word is then executed. */
export const trapLocation = (opcode: number): number => (opcode < 0o100 ? 0o40 : 0o60);

const UUO_STORE: Access = { core: 0, accumulator: 0, writes: true };
const OPCODE_AND_AC = 0o777740_000000;

const uuos = Array.from({ length: 0o130 }, (_, opcode) => {
  const describe = (m: Datapath): void => {
    const location = constant(trapLocation(opcode));
    m.cell(UUO_STORE, location).set(m.word.and(OPCODE_AND_AC).or(m.e));
    m.charge(2305);
    m.execute(location.add(1));
  };
  return instruction(opcode, undefined, describe, 'execute');
});

export const CONTROL: readonly Instruction[] = [
  ...uuos,
  instruction(0o247, undefined, (m) => m.charge(1465)),
  instruction(JRST, 'JRST', jumpAndRestore, 'jump'),
  instruction(0o255, 'JFCL', jumpOnFlags, 'branch'),
  instruction(XCT, 'XCT', execute, 'execute'),
  instruction(0o257, undefined, (m) => m.charge(1325)),
  instruction(0o260, 'PUSHJ', pushAndJump, 'call'),
  instruction(0o261, 'PUSH', push),
  instruction(0o262, 'POP', pop),
  instruction(0o263, 'POPJ', popAndJump, 'return'),
  instruction(0o264, 'JSR', jumpToSubroutine, 'call-after'),
  instruction(0o265, 'JSP', jumpAndSavePc, 'call'),
  instruction(0o266, 'JSA', jumpAndSaveAc, 'call-after'),
  instruction(0o267, 'JRA', jumpAndRestoreAc, 'jump'),
];
