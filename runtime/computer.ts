// The machine with the kernel in it, as the host drives it: its stack, the kernel's variables, and calls of
// its quick routines. A value is held here as a signed number, the way the machine compares them.

import { HALF, Memory, Register, WORD } from '../pdp10/codegen/layout.js';
import { type Engine, Pdp10 } from '../pdp10/machine/pdp10.js';
import { Fault } from '../sexpr/fault.js';
import type { Image } from './core.js';

const STACK_FULL = 'stack overflow: the calls nest too deeply';

/** Where the kernel halts when it cannot go on. */
const KERNEL_FAULTS: Readonly<Record<string, string>> = {
  _NO_CONSES: 'memory is full: there is no room for another list cell',
  _NO_CELLS: 'memory is full: there are too many symbols, strings, large numbers, closures and other objects',
  _NO_BLOCKS: 'memory is full: there is no room for more code, strings, symbols or arrays',
  _STACKS_MET: STACK_FULL,
  _UNKNOWN_FRAME: 'a choice point was made under a call whose frame is not known',
};

/** The share of the words above the blocks that live conses take in a crowded memory. */
const CROWDED = 0.75;

/** Carry 0 and Carry 1. With them set, a saved PC has a left half, which tells it from a small integer. */
export const INITIAL_FLAGS = 0o300000;

export function signed(word: number): number {
  return word >= WORD / 2 ? word - WORD : word;
}

export function extended(half: number): number {
  return half >= HALF / 2 ? half - HALF : half;
}

export function addressOf(value: number): number {
  return value < 0 ? value + HALF : value;
}

export class Computer {
  readonly cpu: Pdp10;
  readonly kernel: Readonly<Record<string, number>>;

  constructor({ segments, kernel }: Pick<Image, 'segments' | 'kernel'>, engine: Engine) {
    this.cpu = new Pdp10({ engine });
    this.kernel = kernel;
    for (const [address, bytes] of segments) this.cpu.load(address, bytes());
    this.cpu.trapPushdown = true;
    this.emptyStacks();
  }

  get(address: number): number {
    return signed(this.cpu.read(address));
  }

  set(address: number, value: number): void {
    this.cpu.write(address, value < 0 ? value + WORD : value);
  }

  get stackTop(): number {
    return this.cpu.right(Register.P);
  }

  /** Anything pushed is safe from the collector until it is popped. */
  push(value: number): void {
    const count = this.cpu.left(Register.P);
    if (count < HALF / 2 || count >= HALF - 32) throw this.stackFault();
    this.cpu.writeHalves(Register.P, count + 1, this.stackTop + 1);
    this.set(this.stackTop, value);
  }

  pop(): number {
    const value = this.get(this.stackTop);
    this.cutStack(this.stackTop - 1);
    return value;
  }

  cutStack(top: number): void {
    this.cpu.writeHalves(Register.P, (top - this.cpu.left(this.kernel._STACK_BIAS) + HALF) % HALF, top);
  }

  /** Between statements nothing is on either stack, and the choice points go back to their first allowance. */
  emptyStacks(): void {
    const limit = Memory.STACK_END - Memory.STATE_ALLOWANCE;
    this.set(this.kernel._STATE_LIMIT, limit);
    this.cpu.writeHalves(this.kernel._STACK_BIAS, limit - Memory.STACK_GAP, 0);
    this.cutStack(Memory.STACK - 1);
    for (let register = Register.NIL; register <= Register.CHOICE; register++) this.set(register, 0);
    this.cpu.flags = INITIAL_FLAGS;
  }

  /** In a crowded memory new conses go low, where one that lasts would keep the blocks from growing ever again. */
  collectIfCrowded(): void {
    const room = Memory.CONSES_END - this.get(this.kernel._BLOCK_TOP);
    if (this.get(this.kernel._LIVE_CONSES) > CROWDED * room) this.quick(this.kernel._COLLECT);
  }

  /** Runs a quick routine for the host's own purposes, so its instructions are not the program's. Returns T1. */
  quick(routine: number, t1: number = 0, t2: number = 0): number {
    const { cpu } = this;
    const { instructions, nanoseconds } = cpu;
    const top = this.stackTop;
    this.push(this.kernel._RETURNED);
    this.set(Register.T1, t1);
    this.set(Register.T2, t2);
    cpu.pc = routine;
    // Its own few pushes may run into the gap above the stack.
    while (cpu.run() === 'pushdown');
    Object.assign(cpu, { instructions, nanoseconds });
    if (cpu.stoppedAt === this.kernel._RETURNED) return this.get(Register.T1);
    this.cutStack(top);
    throw this.haltFault();
  }

  stackFault(): Fault {
    return new Fault(STACK_FULL);
  }

  haltFault(): Fault {
    const at = this.cpu.stoppedAt;
    const name = Object.keys(KERNEL_FAULTS).find((label) => this.kernel[label] === at);
    return new Fault(name === undefined ? `the machine halted at address ${at.toString(8)}` : KERNEL_FAULTS[name]);
  }
}
