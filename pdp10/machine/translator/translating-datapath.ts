// The Datapath of an instruction whose word and address are known. It generates the common case in line,
// and for everything else bails out: leaves the region with the instruction not begun, for the interpreter to run.
// That covers stores into translated code and computed addresses that unexpectedly are accumulators.

import { type Access, Datapath, DEFER, FETCH, INDEXING_TIME, type Instruction, isTranslated } from '../datapath.js';
import { instructionFor } from '../instructions.js';
import { GUARDS } from '../layout.js';
import type { FunctionBuilder } from '../wasm/function-builder.js';
import { constant, Element, type Local, type Value } from '../wasm/value.js';
import { ACCUMULATORS, fieldsOf, RIGHT } from '../word.js';
import type { Step } from './region.js';
import type { Registers } from './registers.js';

export interface Jump {
  readonly target: Value;
  readonly condition: Value;
}

export class TranslatingDatapath extends Datapath {
  private pendingWords: number[] = [];
  private taken: Jump | undefined;
  private hasVariableTime = false;
  private isUnusual = false;

  /** `variableTime` is zero between instructions. */
  constructor(
    code: FunctionBuilder,
    private readonly registers: Registers,
    private readonly variableTime: Local,
    private readonly bailIf: (condition: Value) => void,
  ) {
    super(code);
  }

  /** Generates and counts one instruction, and returns the jump that it ends with, if any. */
  translate(step: Step): Jump | undefined {
    this.pendingWords = [...step.words];
    this.next = constant((step.address + 1) & RIGHT);
    this.isUnusual = step.isUnusual;
    this.taken = undefined;
    this.fixedTime = 0;
    this.hasVariableTime = false;
    this.execute(constant(step.address));

    const { registers, variableTime } = this;
    if (this.hasVariableTime) {
      registers.addTime(variableTime);
      this.set(variableTime, 0);
    }
    registers.countInstruction(this.fixedTime);
    return this.taken;
  }

  execute(address: Value): void {
    const word = this.pendingWords.shift() as number;
    const { opcode, indirect, index, y } = fieldsOf(word);
    this.chargeAccess(FETCH, address);
    this.word = this.addressWord = constant(word);
    this.e = constant(y);
    if (index !== 0) {
      this.addressWord = this.load(constant(index));
      this.e = this.let(this.addressWord.add(y).and(RIGHT));
      this.charge(INDEXING_TIME);
    }
    if (indirect) ({ address: this.e, lastWord: this.addressWord } = this.resolve(this.cell(DEFER).get()));
    (instructionFor(opcode) as Instruction).describe(this);
  }

  override flags(): Value {
    return this.registers.flags;
  }

  override setFlags(flags: Value): void {
    this.set(this.registers.flags, flags);
  }

  /** A region is not entered with First Part Done set, and nothing in it sets that. */
  override firstPartDone(): Value {
    return constant(0);
  }

  override clearFirstPartDone(): void {}

  jump(target: Value, condition: Value = constant(1)): void {
    if (condition.known !== 0) this.taken = { target, condition };
  }

  override rarely(condition: Value): void {
    if (condition.known !== 0) this.bailIf(condition);
  }

  override rulesOut(unusual: Value): boolean {
    if (this.isUnusual || unusual.known) return false;
    this.rarely(unusual);
    return true;
  }

  claim(first: Value, last: Value): void {
    const address = this.variable(this.isUnusual ? first.max(ACCUMULATORS) : first);
    const checkGuards = (): void =>
      this.repeat(() => {
        this.bailIf(new Element(GUARDS, address));
        this.set(address, address.add(1));
        return address.le(last);
      });
    if (!this.isUnusual) return checkGuards();
    this.when(address.le(last), checkGuards);
    // The range may include accumulators.
    this.registers.setCached(0);
  }

  override load(address: Value): Value {
    if (!isAccumulator(address)) return super.load(address);
    return this.let(this.registers.read(address.known as number, this.conditions === 0));
  }

  override store(address: Value, word: Value): void {
    if (isAccumulator(address)) {
      this.registers.write(address.known as number, word, this.conditions === 0);
      return;
    }
    super.store(address, word);
    if (this.isUnusual && address.known === undefined) this.registers.setCached(0);
  }

  protected override chargeAccess(access: Access, address: Value): void {
    if (address.known !== undefined || this.isUnusual) {
      super.chargeAccess(access, address);
      return;
    }
    // A store finds the accumulators by their guards.
    if (!access.writes) this.bailIf(address.lt(ACCUMULATORS));
    this.charge(access.core);
  }

  protected chargeAtRunTime(nanoseconds: Value): void {
    this.set(this.variableTime, this.variableTime.add(nanoseconds));
    this.hasVariableTime = true;
  }

  protected prepareStore(address: Value): void {
    if (isAccumulator(address)) return;
    this.bailIf(this.isUnusual ? isTranslated(address) : new Element(GUARDS, address));
  }
}

const isAccumulator = (address: Value): boolean => address.known !== undefined && address.known < ACCUMULATORS;
