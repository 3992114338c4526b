// The byte instructions (133-137). A pointer holds P, the number of bits to the right of the byte, in its top
// six bits; S, the byte's size, in the next six; and an address in the same form as an instruction's.

import {
  type Access,
  type Cell,
  type Datapath,
  type Instruction,
  instruction,
  MODIFY,
  READ,
  READ_THEN_WRITE,
} from '../datapath.js';
import { constant, type Value } from '../wasm/value.js';
import { INDIRECT, WORD } from '../word.js';

const INCREMENT: Access = { core: 1185, accumulator: 1110, writes: true };

const positionOf = (pointer: Value): Value => pointer.shr(30);
const sizeOf = (pointer: Value): Value => pointer.shr(24).and(0o77);

function incremented(m: Datapath, pointer: Value): Value {
  const size = m.let(sizeOf(pointer));
  const result = m.variable(pointer.sub(size.shl(30)));
  m.when(result.lt(0), () => {
    const position = constant(36).sub(size).and(0o77);
    m.set(result, position.shl(30).or(pointer.add(1).and(2 ** 30 - 1)));
    m.charge(245);
  });
  return result;
}

interface Transfer {
  readonly time: number;
  readonly access: Access;
  move(m: Datapath, cell: Cell, position: Value, ones: Value): void;
}

const LOAD: Transfer = {
  time: 2480,
  access: READ,
  move: (m, cell, position, ones) => m.setAc(cell.get().shr(position).and(ones)),
};

const DEPOSIT: Transfer = {
  time: 3110,
  access: READ_THEN_WRITE,
  move(m, cell, position, ones) {
    const word = cell.get();
    cell.set(word.xor(word.xor(m.ac().shl(position)).and(ones.shl(position)).and(WORD)));
  },
};

function transferByte(m: Datapath, { time, move }: Transfer, pointer: Value, cell: Cell): void {
  const position = m.let(positionOf(pointer));
  const size = m.let(sizeOf(pointer));
  m.charge(time);
  m.charge(position.add(size).mul(150));
  move(m, cell, position, constant(1).shl(size).sub(1));
  m.clearFirstPartDone();
}

const inPlace = (transfer: Transfer) => (m: Datapath) => {
  const pointer = m.read();
  transferByte(m, transfer, pointer, m.cell(transfer.access, m.resolve(pointer, () => {}).address));
};

const afterIncrement = (transfer: Transfer) => (m: Datapath) => {
  const holder = m.cell(INCREMENT);
  const original = holder.get();
  const pointer = m.variable(incremented(m, original));
  m.rarely(m.firstPartDone(), () => m.set(pointer, original));
  // The new pointer is stored first, which shows only if its own address calculation can come back to it.
  const canComeBack = pointer.and(INDIRECT).or(pointer.shr(18).and(15).eq(m.e));
  const { address } = m.resolve(pointer, () => m.rarely(canComeBack, () => holder.set(pointer)));
  const cell = m.cell(transfer.access, address);
  holder.set(pointer);
  transferByte(m, transfer, pointer, cell);
};

function incrementPointer(m: Datapath): void {
  const holder = m.cell(MODIFY);
  m.charge(1400);
  holder.set(incremented(m, holder.get()));
}

export const BYTES: readonly Instruction[] = [
  instruction(0o133, 'IBP', incrementPointer),
  instruction(0o134, 'ILDB', afterIncrement(LOAD)),
  instruction(0o135, 'LDB', inPlace(LOAD)),
  instruction(0o136, 'IDPB', afterIncrement(DEPOSIT)),
  instruction(0o137, 'DPB', inPlace(DEPOSIT)),
];
