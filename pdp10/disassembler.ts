// Words as a listing shows them: in the notation of DEC's MACRO-10, all in octal, and with their times.
// Both come from the instruction table.

import { type Access, Datapath, DEFER, INDEXING_TIME } from './machine/datapath.js';
import { instructionFor, mnemonicOf } from './machine/instructions.js';
import { FunctionBuilder } from './machine/wasm/function-builder.js';
import { constant, type Value } from './machine/wasm/value.js';
import { ACCUMULATORS, fieldsOf, HALF, RIGHT, requireInteger, WORD } from './machine/word.js';

const FIRST_IN_OUT = 0o700;
/** An offset from an index register this close to 2 ** 18 reads better as a negative number. */
const NEGATIVE_OFFSETS = 0o777000;

const octal = (value: number): string => value.toString(8);

/** A word that is neither an instruction nor a UUO comes out as two halves. */
export function disassemble(word: number): string {
  requireInteger('word', word, WORD);
  const { opcode, ac, indirect, index, y } = fieldsOf(word);
  if (opcode === 0 || opcode >= FIRST_IN_OUT) return `${octal(Math.floor(word / HALF))},,${octal(word & RIGHT)}`;
  const name = mnemonicOf(opcode) ?? `UUO${octal(opcode).padStart(3, '0')}`;
  const offset = y === 0 ? '' : octal(index !== 0 && y >= NEGATIVE_OFFSETS ? y - HALF : y);
  const address = `${indirect ? '@' : ''}${offset}${index === 0 ? '' : `(${octal(index)})`}`;
  return `${name} ${ac === 0 ? '' : `${octal(ac)},`}${address === '' || address === '@' ? `${address}0` : address}`;
}

/** Runs a description for its time alone, leaving out whatever depends on the data. */
class Stopwatch extends Datapath {
  time(word: number): number {
    const { opcode, indirect, index, y } = fieldsOf(word);
    const instruction = instructionFor(opcode);
    if (!instruction) return 0;
    if (index !== 0) this.charge(INDEXING_TIME);
    const address = index === 0 ? constant(y) : this.variable();
    if (indirect) this.cell(DEFER, address);
    this.word = constant(word);
    this.e = indirect ? this.variable() : address;
    this.addressWord = this.next = this.variable();
    instruction.describe(this);
    return this.fixedTime;
  }

  override unless(_condition: Value, _exception: () => void, usual: () => void): void {
    usual();
  }

  jump(): void {}
  execute(): void {}
  claim(): void {}
  protected chargeAtRunTime(): void {}
  protected prepareStore(): void {}

  protected override chargeAccess(access: Access, address: Value): void {
    this.charge((address.known ?? ACCUMULATORS) < ACCUMULATORS ? access.accumulator : access.core);
  }
}

/**
 * Nanoseconds, with operands in core unless the address is an accumulator. Steps whose number depends on the data
 * are left out, and so is the instruction that an XCT or a UUO executes.
 */
export function nominalTime(word: number): number {
  requireInteger('word', word, WORD);
  return new Stopwatch(new FunctionBuilder()).time(word);
}
