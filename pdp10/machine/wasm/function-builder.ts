// Statements and structured control for one WebAssembly function whose locals are all 64-bit integers.
// Branches name their targets by Label, and the builder works out the nesting depth.

import { FUNCTION_TABLE, type FunctionCode, I64, NO_RESULT, Op, STORES, writeUnsigned } from './encoding.js';
import { type Element, Local, type Operand, toValue, type Value } from './value.js';

export interface Label {
  readonly depth: number;
}

export class FunctionBuilder {
  private readonly bytes: number[] = [];
  private depth = 0;
  private localsInUse: number;
  private localsNeeded: number;

  constructor(private readonly parameters = 0) {
    this.localsInUse = parameters;
    this.localsNeeded = parameters;
  }

  /** Ends the function, which returns `result` if control reaches this point. */
  finish(result: Operand): FunctionCode {
    this.push(result);
    return { parameters: this.parameters, locals: this.localsNeeded - this.parameters, body: this.bytes };
  }

  parameter(index: number): Local {
    return new Local(index);
  }

  variable(initial?: Operand): Local {
    const local = new Local(this.localsInUse++);
    this.localsNeeded = Math.max(this.localsNeeded, this.localsInUse);
    if (initial !== undefined) this.set(local, initial);
    return local;
  }

  /** Evaluates now; later assignments do not change the result. */
  let(value: Value): Value {
    if (value.known !== undefined || (value instanceof Local && value.isFixed)) return value;
    return new Local(this.variable(value).index, true);
  }

  /** The locals made by `body` are reused afterwards. */
  scope(body: () => void): void {
    const inUse = this.localsInUse;
    body();
    this.localsInUse = inUse;
  }

  set(local: Local, value: Operand): void {
    this.push(value);
    this.popInto(local);
  }

  store(element: Element, value: Operand): void {
    element.encodeAddress(this.bytes);
    this.push(value);
    element.encodeAccess(this.bytes, STORES);
  }

  when(condition: Value, then: () => void, otherwise?: () => void): void {
    if (condition.known !== undefined) {
      (condition.known !== 0 ? then : otherwise)?.();
      return;
    }
    condition.encodeTruth(this.bytes);
    this.open(Op.if, NO_RESULT);
    then();
    if (otherwise) {
      this.bytes.push(Op.else);
      otherwise();
    }
    this.close();
  }

  /** Runs `body`, and runs it again for as long as the condition that it returns holds. */
  repeat(body: () => Value): void {
    const start = this.openLoop();
    this.branchIf(body(), start);
    this.close();
  }

  /** A branch to a block continues after its `close`. */
  openBlock(): Label {
    return this.open(Op.block, NO_RESULT);
  }

  /** A branch to a loop continues at its start. */
  openLoop(): Label {
    return this.open(Op.loop, NO_RESULT);
  }

  close(): void {
    this.bytes.push(Op.end);
    this.depth--;
  }

  /** A block that is left by `yieldIf`, or by reaching its end with the value that `body` returns. */
  valueBlock(result: Local, body: (label: Label) => Operand): void {
    this.push(body(this.open(Op.block, I64)));
    this.close();
    this.popInto(result);
  }

  yieldIf(condition: Value, block: Label, value: Operand): void {
    this.push(value);
    condition.encodeTruth(this.bytes);
    this.branchWith(Op.brIf, block);
    this.bytes.push(Op.drop);
  }

  branch(label: Label): void {
    this.branchWith(Op.br, label);
  }

  branchIf(condition: Value, label: Label): void {
    condition.encodeTruth(this.bytes);
    this.branchWith(Op.brIf, label);
  }

  branchTable(index: Value, labels: readonly Label[], otherwise: Label): void {
    this.push(index);
    this.bytes.push(Op.wrap, Op.brTable);
    writeUnsigned(this.bytes, labels.length);
    for (const label of [...labels, otherwise]) writeUnsigned(this.bytes, this.depth - label.depth);
  }

  return(value: Operand): void {
    this.push(value);
    this.bytes.push(Op.return);
  }

  callTable(result: Local, slot: Value, ...parameters: Value[]): void {
    for (const value of [...parameters, slot]) this.push(value);
    this.bytes.push(Op.wrap, Op.callIndirect, parameters.length, FUNCTION_TABLE);
    this.popInto(result);
  }

  private push(value: Operand): void {
    toValue(value).encodeInteger(this.bytes);
  }

  private popInto(local: Local): void {
    this.bytes.push(Op.localSet);
    writeUnsigned(this.bytes, local.index);
  }

  private open(op: number, type: number): Label {
    this.bytes.push(op, type);
    return { depth: ++this.depth };
  }

  private branchWith(op: number, label: Label): void {
    this.bytes.push(op);
    writeUnsigned(this.bytes, this.depth - label.depth);
  }
}
