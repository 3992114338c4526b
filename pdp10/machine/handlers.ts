// The interpreter's handlers: one WebAssembly function for each opcode, generated from its description.
// They are made when first needed, so a short program pays only for the opcodes that it uses,
// and the compiled modules are shared by all the machines in the process.

import { Datapath, isTranslated } from './datapath.js';
import { instructionFor } from './instructions.js';
import {
  GUARDS,
  OVERWRITTEN,
  OVERWRITTEN_FROM,
  OVERWRITTEN_TO,
  RESERVE,
  SLICE,
  Status,
  TRAP_PUSHDOWN,
  UNUSUAL,
} from './layout.js';
import { compileModule, type FunctionCode } from './wasm/encoding.js';
import { FunctionBuilder } from './wasm/function-builder.js';
import { constant, Element, type Local, type Value } from './wasm/value.js';
import { RIGHT } from './word.js';

/** A handler returns an address in the low 18 bits, a Status above it, and above that the time that it took. */
export const STATUS_SHIFT = 18;
export const TIME_SHIFT = 21;

/** The Datapath of an instruction whose fields are not known until it runs. */
export class InterpretingDatapath extends Datapath {
  protected readonly time: Local = this.variable(0);
  private readonly outcome: Local = this.variable(0);
  private destination: Value | undefined;

  jump(target: Value, condition: Value = constant(1)): void {
    this.destination = condition.choose(target, this.next);
  }

  execute(address: Value): void {
    this.destination = address;
    this.report(Status.execute);
  }

  override rulesOut(unusual: Value): boolean {
    this.when(unusual, () => this.code.store(new Element(UNUSUAL, this.next.sub(1).and(RIGHT)), 1));
    return false;
  }

  override halt(): void {
    this.report(Status.halt);
  }

  override overflowPushdown(): void {
    this.when(new Element(TRAP_PUSHDOWN), () => this.report(Status.pushdown));
  }

  override refuse(): void {
    this.code.return(Status.illegal << STATUS_SHIFT);
  }

  claim(first: Value, last: Value): void {
    const address = this.variable(first);
    this.repeat(() => {
      this.prepareStore(address);
      this.set(address, address.add(1));
      return address.le(last);
    });
  }

  /** The time charged so far. */
  elapsed(): Value {
    return this.time.add(this.fixedTime);
  }

  result(): Value {
    return this.elapsed()
      .shl(TIME_SHIFT)
      .or(this.outcome)
      .or(this.destination ?? this.next);
  }

  protected chargeAtRunTime(nanoseconds: Value): void {
    this.set(this.time, this.time.add(nanoseconds));
  }

  /** Notes a store into translated code, and makes the main loop return once the instruction is complete. */
  protected prepareStore(address: Value): void {
    const { code } = this;
    const [from, to] = [new Element(OVERWRITTEN_FROM), new Element(OVERWRITTEN_TO)];
    this.when(isTranslated(address), () => {
      code.store(new Element(GUARDS, address), OVERWRITTEN);
      code.store(from, to.choose(from.min(address), address));
      code.store(to, to.max(address.add(1)));
      code.store(new Element(RESERVE), SLICE);
    });
  }

  private report(status: number): void {
    this.set(this.outcome, status << STATUS_SHIFT);
  }
}

function generateHandler(opcode: number): FunctionCode {
  const code = new FunctionBuilder(4);
  const m = new InterpretingDatapath(code);
  [m.word, m.e, m.addressWord, m.next] = [0, 1, 2, 3].map((i) => code.parameter(i));
  const instruction = instructionFor(opcode);
  if (instruction) instruction.describe(m);
  else m.refuse();
  return code.finish(m.result());
}

/** A module whose nth export handles the nth of `opcodes`. */
export interface HandlerBatch {
  readonly module: WebAssembly.Module;
  readonly opcodes: readonly number[];
}

const batches = new Map<number, HandlerBatch>();

/** A module costs more than a handler does, so a new one also takes in the opcodes likely to be needed soon. */
export function batchFor(opcode: number, likely: () => number[]): HandlerBatch {
  const existing = batches.get(opcode);
  if (existing) return existing;
  const opcodes = [...new Set([opcode, ...likely()])].filter((candidate) => !batches.has(candidate));
  const batch = { module: compileModule(opcodes.map(generateHandler)), opcodes };
  for (const member of opcodes) batches.set(member, batch);
  return batch;
}
