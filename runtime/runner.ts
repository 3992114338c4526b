// Runs code on the machine. The machine halts to ask for something, and this loop hands each halt to the
// monitor. After a fault it calls the library's _RECOVER, which either goes back to an ERRSET or undoes the
// public bindings and gives up; only then is the fault thrown on, so the machine is always left in order.

import { Memory, Register } from '../pdp10/codegen/layout.js';
import type { Stop } from '../pdp10/machine/pdp10.js';
import { Fault } from '../sexpr/fault.js';
import type { Backtrace } from './backtrace.js';
import type { Computer } from './computer.js';
import { isInKernel } from './loader.js';

/** A fault that ERRSET does not catch. */
export class Interruption extends Fault {}

export interface Services {
  /** Deals with a halt, and gives the address to go on from. */
  serve(halt: number): number;
  output(text: string): void;
  /** Asked between slices of work. */
  interrupted(): boolean;
  readonly recover: number;
}

/** How many instructions run between looks at the clock and the keyboard: a few hundredths of a second. */
const SLICE = 2 ** 23;
/** A stop waits for the library to finish what it is doing, but for no longer than this. */
const GRACE = 2 ** 21;
/** The host may call the machine, which calls the compiler, which calls the machine, to this depth. */
const DEEPEST_CALLS = 200;
/** So many of the compiler's steps are not charged to the budget: enough for a program of a few thousand lines. */
const FREE_STEPS = 2 ** 22;
export const INTERRUPTED = 'interrupted';
const USED_UP = 'the program has used up its instructions (see --max-instructions)';
const SAVED: readonly number[] = Array.from({ length: Register.A9 }, (_, i) => Register.VAL + i);

export class Runner {
  depth = 0;
  /** The instruction count at which the program is stopped. */
  deadline: number = Number.POSITIVE_INFINITY;
  /** The fault that _RECOVER is dealing with. */
  pending: unknown;
  /** Runs up to `limit` instructions. The profiler and the debugger put their own in its place. */
  drive: (limit: number) => Stop = (limit) => this.computer.cpu.run(limit);
  /** Asked before each outermost call; true passes over it. That is how an image's builder puts statements by. */
  intercept?: (entry: number) => boolean;
  private abandoned = false;
  private sliceEnd = 0;
  private freeSteps = FREE_STEPS;

  constructor(
    private readonly computer: Computer,
    private readonly backtrace: Backtrace,
    private readonly services: Services,
  ) {}

  /** Calls code with the `count` values that were pushed last, and gives its value, unprotected. */
  call(entry: number, count: number = 0): number {
    if (this.depth === 0 && this.intercept?.(entry)) return 0;
    const { computer } = this;
    const { cpu, kernel } = computer;
    const top = computer.stackTop - count;
    if (this.depth >= DEEPEST_CALLS) throw new Fault('the compiler and the program call each other without end');
    for (const register of SAVED) computer.push(computer.get(register));
    for (const register of SAVED) computer.set(register, register <= count ? computer.get(top + register) : 0);
    computer.set(Register.T1, entry);
    cpu.pc = kernel._ACTIVATE;
    const outer = this.pending;
    this.depth++;
    try {
      this.run();
      return computer.get(Register.VAL);
    } finally {
      this.depth--;
      this.pending = outer;
      for (const register of SAVED) computer.set(register, computer.get(top + count + register));
      computer.cutStack(top);
    }
  }

  /** Starts a budget, which the machine's instructions and the compiler's steps both come out of. */
  allow(instructions: number): void {
    this.deadline = this.computer.cpu.instructions + instructions;
    this.freeSteps = FREE_STEPS;
  }

  /** Counts steps that the compiler has taken on the host, and stops it where the machine would be stopped. */
  charge(steps: number): void {
    if (this.services.interrupted()) throw new Interruption(INTERRUPTED);
    this.freeSteps -= steps;
    if (this.freeSteps >= 0) return;
    this.deadline -= steps;
    if (this.deadline < this.computer.cpu.instructions) throw new Interruption(USED_UP);
  }

  /** The monitor's answer when _RECOVER has found no ERRSET. */
  abandon(): number {
    this.abandoned = true;
    return this.computer.kernel._DEACTIVATE;
  }

  private run(): void {
    const { computer } = this;
    const { cpu, kernel } = computer;
    this.pending = undefined;
    for (let relapses = 0; ; ) {
      let stop: Stop | undefined;
      try {
        stop = this.slice();
        if (stop === 'halt' && cpu.stoppedAt === kernel._FINISHED) break;
        if (stop === 'halt') cpu.pc = this.services.serve(cpu.stoppedAt);
        else if (stop === 'pushdown') throw computer.stackFault();
        else if (stop === 'illegal') throw new Fault(`illegal instruction at address ${cpu.stoppedAt.toString(8)}`);
      } catch (error) {
        if (error instanceof Fault && error.calls.length === 0)
          this.backtrace.attach(error, stop === 'halt' ? undefined : stop ? cpu.stoppedAt : cpu.pc);
        relapses = this.pending === undefined ? 0 : relapses + 1;
        if (this.pending === undefined || error instanceof Interruption) this.pending = error;
        const catchable = this.pending instanceof Fault && !(this.pending instanceof Interruption) && relapses === 0;
        computer.set(Register.VAL, catchable ? Memory.TRUE : 0);
        computer.set(Register.NIL, 0);
        cpu.pc = relapses > 2 ? this.abandon() : this.services.recover;
      }
    }
    if (!this.abandoned) return;
    this.abandoned = false;
    throw this.pending;
  }

  private slice(): Stop {
    const { cpu } = this.computer;
    if (cpu.instructions >= this.sliceEnd) {
      this.sliceEnd = cpu.instructions + SLICE;
      if (this.services.interrupted() && this.pending === undefined) return this.interrupt(INTERRUPTED);
    }
    const allowed = this.pending === undefined ? this.deadline - cpu.instructions : SLICE;
    if (allowed <= 0) return this.interrupt(USED_UP);
    const stop = this.drive(Math.min(allowed, this.sliceEnd - cpu.instructions));
    this.flush();
    return stop;
  }

  /** Stops only in the program's own code, or at least outside the kernel, so that no structure is left half changed. */
  private interrupt(message: string): Stop {
    const { cpu } = this.computer;
    const inLibrary = (): boolean => this.backtrace.frameAt(cpu.pc)?.code === undefined;
    for (let steps = 0; steps < GRACE ? inLibrary() : isInKernel(cpu.pc) && steps < 64 * GRACE; steps++) {
      const stop = cpu.step();
      if (stop === undefined) continue;
      this.flush();
      this.sliceEnd = 0;
      return stop;
    }
    this.flush();
    throw new Interruption(message);
  }

  /** Hands on what the program has printed. */
  flush(): void {
    const { cpu, kernel } = this.computer;
    const count = cpu.right(kernel._OUTPUT_COUNT);
    if (count === 0 || cpu.pc === kernel._OUTPUT_COUNTED) return;
    const codes = Array.from({ length: count }, (_, i) => Math.min(cpu.read(kernel._OUTPUT + i), 0x10ffff));
    cpu.write(kernel._OUTPUT_COUNT, 0);
    this.services.output(String.fromCodePoint(...codes));
  }
}
