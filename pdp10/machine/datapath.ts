// The vocabulary in which instructions are described. A description is a function that, given a Datapath,
// says what the instruction does and how long it takes; running it generates code.
// The interpreter's Datapath leaves the instruction's fields as variables, the translator's supplies them as
// constants, and the listing's adds up the times and throws the code away.
//
// One rule binds descriptions: `cell`, `resolve`, `claim`, `rarely` and `rulesOut` come before the first change of state.
// Translated code may abandon the instruction at any of them, and the interpreter then runs it from the start.

import { CORE, FLAGS, GUARDS } from './layout.js';
import type { FunctionBuilder } from './wasm/function-builder.js';
import { Element, type Local, type Operand, toValue, type Value } from './wasm/value.js';
import { ACCUMULATORS, Flag, HALF, INDEX, INDIRECT, MEMORY_WORDS, RIGHT } from './word.js';

/** One kind of memory reference, with its nanoseconds in core and in an accumulator. */
export interface Access {
  readonly core: number;
  readonly accumulator: number;
  readonly writes: boolean;
}

export const READ: Access = { core: 850, accumulator: 490, writes: false };
export const WRITE: Access = { core: 980, accumulator: 510, writes: true };
export const MODIFY: Access = { core: 1480, accumulator: 1110, writes: true };
export const READ_THEN_WRITE: Access = { core: 850 + 980, accumulator: 490 + 510, writes: true };
export const DEFER: Access = { core: 1000, accumulator: 620, writes: false };
/** Instruction times include a fetch from core. */
export const FETCH: Access = { core: 0, accumulator: -355, writes: false };
export const INDEXING_TIME = 295;

/** A chain of indirect words, XCTs or UUOs that is longer than memory goes round in a circle. */
export const LONGEST_CHAIN = MEMORY_WORDS;

const FLAGS_REGISTER = new Element(FLAGS);

export const isTranslated = (address: Value): Value => new Element(GUARDS, address).ne(0).and(address.ge(ACCUMULATORS));

/** A word of memory that an instruction has asked for and paid for. */
export interface Cell {
  get(): Value;
  set(word: Operand): void;
}

/** Where control can go after an instruction. It guides the translator's choice of code, not the code's meaning. */
export type Flow = 'next' | 'skip' | 'always-skip' | 'branch' | 'jump' | 'call' | 'call-after' | 'return' | 'execute';

export interface Instruction {
  readonly opcode: number;
  readonly mnemonic: string | undefined;
  readonly flow: Flow;
  readonly describe: (m: Datapath) => void;
}

export function instruction(
  opcode: number,
  mnemonic: string | undefined,
  describe: (m: Datapath) => void,
  flow: Flow = 'next',
): Instruction {
  return { opcode, mnemonic, flow, describe };
}

export abstract class Datapath {
  /** The opcode and the AC field are taken from this word. */
  word!: Value;
  /** The effective address. */
  e!: Value;
  /** The last word that the address calculation read, whose left half JRSTF loads into the flags. */
  addressWord!: Value;
  /** The address after the instruction's own; for one that is run by an XCT or a UUO, after theirs. */
  next!: Value;

  /** How many undecided conditions enclose the code being generated. */
  protected conditions = 0;
  /** The part of the instruction's time that is known while generating code. */
  protected fixedTime = 0;

  constructor(readonly code: FunctionBuilder) {}

  get acField(): Value {
    return this.word.shr(23).and(15);
  }

  /** Reads the accumulator that is `offset` after the instruction's. */
  ac(offset = 0): Value {
    return this.load(this.acNumber(offset));
  }

  setAc(word: Operand, offset = 0): void {
    this.store(this.acNumber(offset), toValue(word));
  }

  /** Charges for a memory reference and gives access to the word. */
  cell(access: Access, at: Value = this.e): Cell {
    const address = this.let(at);
    this.chargeAccess(access, address);
    if (access.writes) this.prepareStore(address);
    return { get: () => this.load(address), set: (word) => this.store(address, toValue(word)) };
  }

  read(address: Value = this.e): Value {
    return this.cell(READ, address).get();
  }

  /**
   * The address calculation, for an instruction word, an indirect word or a byte pointer.
   * With `unlessPlain` the word is seldom indexed or indirect, and that comes first if it is.
   */
  resolve(word: Value, unlessPlain?: () => void): { address: Value; lastWord: Value } {
    const lastWord = this.variable(word);
    const address = this.variable(word.and(RIGHT));
    const applyIndex = (): Value => {
      const indirect = this.let(lastWord.and(INDIRECT));
      this.when(lastWord.and(INDEX), () => {
        this.set(lastWord, this.load(lastWord.shr(18).and(15)));
        this.set(address, address.add(lastWord).and(RIGHT));
        this.charge(INDEXING_TIME);
      });
      return indirect;
    };
    const followChain = (): void => {
      const links = this.variable(0);
      this.repeat(() => {
        this.set(links, links.add(1));
        this.when(links.gt(LONGEST_CHAIN), () => this.refuse());
        this.set(lastWord, this.cell(DEFER, address).get());
        this.set(address, lastWord.and(RIGHT));
        return applyIndex();
      });
    };
    const calculate = (): void => {
      unlessPlain?.();
      this.rarely(applyIndex(), followChain);
    };
    if (unlessPlain) this.unusually(word.and(INDIRECT + INDEX), calculate);
    else this.when(word.and(INDIRECT + INDEX), calculate);
    return { address, lastWord };
  }

  charge(nanoseconds: Operand): void {
    const time = toValue(nanoseconds);
    if (time.known !== undefined && this.conditions === 0) this.fixedTime += time.known;
    else if (time.known !== 0) this.chargeAtRunTime(time);
  }

  /** The flags, in their place in the PC word. */
  flags(): Value {
    return FLAGS_REGISTER;
  }

  setFlags(flags: Value): void {
    if (flags !== FLAGS_REGISTER) this.code.store(FLAGS_REGISTER, flags);
  }

  raise(flags: number): void {
    this.setFlags(this.flags().or(flags * HALF));
  }

  clear(flags: Operand): void {
    this.setFlags(this.flags().and(toValue(flags).shl(18).xor(-1)));
  }

  firstPartDone(): Value {
    return this.flags().and(Flag.firstPartDone * HALF);
  }

  clearFirstPartDone(): void {
    this.clear(Flag.firstPartDone);
  }

  /** `jump`, `skip` and `execute` end a description, outside any condition. */
  abstract jump(target: Value, condition?: Value): void;

  skip(condition: Value): void {
    this.jump(this.next.add(1).and(RIGHT), condition);
  }

  /** Continues with the instruction at `address`, as part of this one. */
  abstract execute(address: Value): void;

  /** Like `when`, for a case that translated code leaves to the interpreter. */
  rarely(condition: Value, body: () => void): void {
    this.when(condition, body);
  }

  /**
   * Whether the rest of the description may ignore this case. Translated code leaves it to the interpreter,
   * unless that has already met an unusual case at the same address.
   */
  rulesOut(_unusual: Value): boolean {
    return false;
  }

  unusually(condition: Value, body: () => void): void {
    if (!this.rulesOut(condition)) this.when(condition, body);
  }

  /** Like `when`, for a case that is the exception to the one whose time a listing shows. */
  unless(condition: Value, exception: () => void, usual: () => void): void {
    this.when(condition, exception, usual);
  }

  /** These belong inside `rarely`. Two stop the machine after the instruction; `refuse` stops it at once, as illegal. */
  halt(): void {}
  overflowPushdown(): void {}
  refuse(): void {}

  /** Announces stores to all of `first`…`last`, which are then made with `store`. */
  abstract claim(first: Value, last: Value): void;

  /** Reads a word at no charge. */
  load(address: Value): Value {
    return this.let(new Element(CORE, address));
  }

  /** Writes a word at no charge. It must be an accumulator, or have been claimed. */
  store(address: Value, word: Value): void {
    this.code.store(new Element(CORE, address), word);
  }

  let(value: Value): Value {
    return this.code.let(value);
  }

  variable(initial?: Operand): Local {
    return this.code.variable(initial);
  }

  set(variable: Local, value: Operand): void {
    this.code.set(variable, value);
  }

  when(condition: Value, then: () => void, otherwise?: () => void): void {
    const undecided = condition.known === undefined ? 1 : 0;
    this.conditions += undecided;
    this.code.when(condition, then, otherwise);
    this.conditions -= undecided;
  }

  repeat(body: () => Value): void {
    this.conditions++;
    this.code.repeat(body);
    this.conditions--;
  }

  protected chargeAccess(access: Access, address: Value): void {
    this.charge(address.lt(ACCUMULATORS).choose(access.accumulator, access.core));
  }

  protected abstract chargeAtRunTime(nanoseconds: Value): void;

  /** Deals with any translation of a word that is about to change. */
  protected abstract prepareStore(address: Value): void;

  private acNumber(offset: number): Value {
    return offset === 0 ? this.acField : this.acField.add(offset).and(15);
  }
}
