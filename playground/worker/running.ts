// Running a program, and stepping it. A session cannot be paused without blocking the worker, but it is
// deterministic; so steps are recorded a batch at a time, each by a fresh run, and the page can go back as well as on.

import { TOP_LEVEL } from '../../compiler/translator.js';
import { disassemble } from '../../pdp10/disassembler.js';
import { type Diagnostic, formatDiagnostic, Lisp70Error, Session } from '../../runtime/index.js';
import { isInKernel, type Loaded, positionIn } from '../../runtime/loader.js';
import {
  latest,
  type MachineState,
  type Piece,
  type Program,
  type Progress,
  type Spot,
  type Step,
  type Trace,
} from '../messages.js';
import { accumulators } from './accumulators.js';
import { spotAt } from './listings.js';

const BATCH = 1000;
const REPORT_MILLISECONDS = 60;
/** An instruction with an opcode up to this is a call that is not linked yet; it runs again once it is. */
const LAST_UNLINKED = 2;
const [JRST, PUSHJ] = [0o254, 0o260];

class BatchFull extends Error {}

class Execution {
  readonly session: Session;
  pieces: Piece[] = [];
  /** As the latest statement left it. */
  settled: MachineState;
  private statement: Spot | undefined;

  constructor(
    private readonly program: Program,
    input: string,
    tick: () => void = () => {},
  ) {
    const { dialect, optimise } = program;
    let started = false;
    this.session = new Session({
      ...{ dialect, optimise, input },
      output: (text) => this.pieces.push({ text, spot: this.statement }),
      warn: (diagnostic) => this.tell(diagnostic),
      interrupted: () => {
        if (started) tick();
        return false;
      },
    });
    started = true;
    this.settled = this.state();
    const { runner, loader, computer } = this.session.system;
    runner.intercept = (entry) => {
      const code = loader.codeAt(entry);
      if (code?.name === TOP_LEVEL.name) this.statement = this.spotOf(code, entry);
      return false;
    };
    runner.drive = (limit) => {
      const stop = computer.cpu.run(limit);
      if (stop === 'halt') this.noteHalt();
      if (started) tick();
      return stop;
    };
  }

  noteHalt(): void {
    const { cpu, kernel } = this.session.system.computer;
    if (cpu.stoppedAt === kernel._FINISHED) this.settled = this.state();
  }

  state(): MachineState {
    const { system, instructions, nanoseconds } = this.session;
    return { ...accumulators(system), instructions, nanoseconds };
  }

  spotOf(code: Loaded, address: number): Spot | undefined {
    return spotAt(this.session.system, this.program.name, positionIn(code, address));
  }

  finish(): void {
    try {
      this.session.run(this.program.text, this.program.name);
    } catch (error) {
      if (!(error instanceof Lisp70Error)) throw error;
      this.tell(error.diagnostic);
    }
  }

  private tell(diagnostic: Diagnostic): void {
    const spot = diagnostic.place?.file === this.program.name ? diagnostic.place : undefined;
    this.pieces.push({ text: `${formatDiagnostic(diagnostic)}\n`, spot, diagnostic });
  }
}

export function run(program: Program, input: string, send: (progress: Progress) => void): void {
  let due = performance.now() + REPORT_MILLISECONDS;
  const report = (state: MachineState, ended: boolean): void => {
    send({ pieces: latest(execution.pieces), state, ended });
    execution.pieces = [];
    due = performance.now() + REPORT_MILLISECONDS;
  };
  const execution: Execution = new Execution(program, input, () => {
    if (performance.now() >= due) report(execution.state(), false);
  });
  execution.finish();
  report(execution.settled, true);
}

/** The steps from number `from` on. A built-in function runs as part of the instruction that calls it. */
export function trace(program: Program, input: string, from: number): Trace {
  const execution = new Execution(program, input);
  const { runner, loader, computer, backtrace } = execution.session.system;
  const { cpu } = computer;
  const steps: Step[] = [];
  let count = 0;
  const record = (code: Loaded): void => {
    const [address, opcode] = [cpu.pc, cpu.left(cpu.pc) >> 9];
    if (opcode <= LAST_UNLINKED || count++ < from) return;
    if (steps.length === BATCH) throw new BatchFull();
    runner.flush();
    const callee = opcode === PUSHJ || opcode === JRST ? backtrace.frameAt(cpu.right(address)) : undefined;
    const remark = callee && (opcode === PUSHJ || callee.code !== code) ? `  ; ${callee.name}` : '';
    const instruction = disassemble(cpu.read(address)) + remark;
    const [spot, printed] = [execution.spotOf(code, address), execution.pieces.length];
    steps.push({ ...execution.state(), address, instruction, routine: code.name, spot, printed });
  };
  runner.drive = (limit) => {
    for (let left = limit; left > 0; left--) {
      const code = isInKernel(cpu.pc) ? undefined : loader.codeAt(cpu.pc);
      if (code !== undefined) record(code);
      const stop = cpu.step();
      if (stop === 'halt') execution.noteHalt();
      if (stop !== undefined) return stop;
    }
    return 'limit';
  };
  try {
    execution.finish();
    return { from, steps, pieces: execution.pieces, end: execution.settled };
  } catch (error) {
    if (!(error instanceof BatchFull)) throw error;
    return { from, steps, pieces: execution.pieces };
  }
}
