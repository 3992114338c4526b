// Decides where the machine stops. It runs under a meter with marks on the addresses of interest, so the
// program's code is never patched. At a stop it reads commands until one of them lets the program go on.

import { TOP_LEVEL } from '../../compiler/translator.js';
import type { Code, Origin } from '../../pdp10/codegen/generator.js';
import { Register } from '../../pdp10/codegen/layout.js';
import { Meter } from '../../pdp10/machine/meter.js';
import type { Stop } from '../../pdp10/machine/pdp10.js';
import type { Table } from '../../rewrite/table.js';
import type { Frame } from '../../runtime/backtrace.js';
import type { Loaded } from '../../runtime/loader.js';
import type { System } from '../../runtime/system.js';
import { Fault } from '../../sexpr/fault.js';
import { BRIEF, show } from '../../sexpr/print.js';
import type { Place } from '../../sexpr/source.js';
import type { Value } from '../../sexpr/value.js';
import { Landmarks } from '../code-map.js';
import { PLAIN, type Style } from '../style.js';
import { obey } from './commands.js';
import { DebugInfo } from './debug-info.js';
import { Inspector } from './inspector.js';

export interface Terminal {
  /** The next command; undefined at the end of the input, after which the program runs on freely. */
  read(prompt: string): string | undefined;
  write(text: string): void;
  readonly style?: Style;
}

/** A function or a table by name, or a line. A breakpoint holds for code that is compiled later, too. */
export type Breakpoint = { readonly name: string } | { readonly file: string; readonly line: number };

export type Motion = 'continue' | 'step' | 'next' | 'finish' | 'instructions';

/** Thrown out of the session by the command `quit`. */
export class Quit extends Error {}

/** Where a motion began. */
interface Departure {
  readonly frame?: Frame;
  readonly base: number;
  /** For `finish`: where the frame returns to. */
  readonly returnAddress?: number;
}

export class Debugger {
  readonly breakpoints: Map<number, Breakpoint> = new Map();
  readonly inspector: Inspector;
  readonly style: Style;
  /** At a stop: the chain of calls, and the frame that commands refer to. */
  frames: Frame[] = [];
  selected = 0;
  private readonly meter: Meter;
  private readonly landmarks: Landmarks;
  private readonly infos: WeakMap<Loaded, DebugInfo> = new WeakMap();
  private readonly origins: Map<Value, Origin> = new Map();
  private motion: Motion = 'step';
  private departure: Departure = { base: Number.POSITIVE_INFINITY };
  private instructionsLeft = 0;
  private numbered = 0;
  private atMark = false;
  private detached = false;
  private reported: unknown;
  private latestCommand = '';

  /** The session stops at the first line that it runs. `file` is the one that a bare line number refers to. */
  constructor(
    readonly system: System,
    private readonly terminal: Terminal,
    readonly file: string,
  ) {
    this.style = terminal.style ?? PLAIN;
    this.meter = new Meter(system.computer.cpu);
    this.inspector = new Inspector(system, this.infos);
    this.landmarks = new Landmarks(system);
    this.landmarks.attach();
    system.toolchain.generator.origins = this.origins;
    system.loader.listeners.push((loaded, code) => this.loaded(loaded, code));
    system.runner.drive = (limit) => this.drive(limit);
  }

  get frame(): Frame | undefined {
    return this.frames[this.selected];
  }

  /** Whether other code can run here without disturbing the program. */
  get isQuiescent(): boolean {
    const { computer, backtrace, runner } = this.system;
    const frame = backtrace.frameAt(computer.cpu.pc);
    return (
      runner.pending !== undefined || (frame && this.inspector.infoOf(frame))?.isBoundary(computer.cpu.pc) === true
    );
  }

  say(...lines: string[]): void {
    for (const line of lines) this.terminal.write(`${line}\n`);
  }

  /** For Ctrl-C: stops at the next line. False if there are no more commands to read there. */
  pause(): boolean {
    if (this.detached) return false;
    this.motion = 'step';
    this.departure = { base: Number.POSITIVE_INFINITY };
    this.markAll();
    return true;
  }

  add(breakpoint: Breakpoint): number {
    this.breakpoints.set(++this.numbered, breakpoint);
    return this.numbered;
  }

  /** Whether what has been read so far has this breakpoint in it. A table has no code until it is called. */
  isPlaced(breakpoint: Breakpoint): boolean {
    const { registry, sources } = this.system;
    const hasIt = ({ name, rules }: Table): boolean =>
      'name' in breakpoint
        ? name.name === breakpoint.name
        : rules.some(({ maker }) => isAt(breakpoint, sources.place(maker.at)));
    return (
      [...registry.own.values()].some(hasIt) || this.live().some((info) => addressesOf(breakpoint, info).length > 0)
    );
  }

  go(motion: Motion, count: number = 0): void {
    const { frame } = this;
    const base = frame ? this.inspector.baseOf(frame) : Number.POSITIVE_INFINITY;
    const caller = frame && [...this.system.backtrace.frames()].find(({ slot }) => (slot as number) <= base);
    this.departure = { frame, base, returnAddress: motion === 'finish' && caller ? caller.address + 1 : undefined };
    this.motion = motion;
    this.instructionsLeft = count;
  }

  showPlace(frame: Frame, preface: string = ''): void {
    const place = this.system.sources.place(frame.at);
    this.say(this.style.strong(preface + this.inspector.describe(frame)));
    if (place !== undefined) this.say(`${this.style.faint(String(place.line).padStart(4))}  ${place.text}`);
  }

  private drive(limit: number): Stop {
    const { computer, runner } = this.system;
    if (this.detached) return computer.cpu.run(limit);
    if (runner.pending instanceof Fault && runner.pending !== this.reported) this.afterFault(runner.pending);
    else if (this.motion === 'instructions' && this.instructionsLeft === 0) this.afterInstructions();
    else if (this.atMark) this.arrived(computer.cpu.pc);
    const counting = this.motion === 'instructions';
    const before = computer.cpu.instructions;
    const stop = this.meter.run(counting ? Math.min(limit, this.instructionsLeft) : limit);
    if (counting) this.instructionsLeft -= computer.cpu.instructions - before;
    this.atMark = stop === 'limit' && this.meter.marks[computer.cpu.pc] !== 0;
    return stop;
  }

  private arrived(address: number): void {
    const { backtrace, computer, heap } = this.system;
    const frame = backtrace.frameAt(address);
    if (frame === undefined) return;
    const info = this.inspector.infoOf(frame);
    const hit = info && [...this.breakpoints].find(([, each]) => addressesOf(each, info).includes(address));
    const returned = address === this.departure.returnAddress && computer.stackTop < this.departure.base;
    if (returned) this.say(`returned ${show(heap.import(computer.get(Register.VAL)), BRIEF)}`);
    else if (!hit && !(info?.points.some((point) => point.address === address) && this.hasMoved(frame))) return;
    this.stop(address, () => this.showPlace(frame, hit ? `breakpoint ${hit[0]}: ` : ''));
  }

  /** Whether the current motion ends at this start of a line. */
  private hasMoved(frame: Frame): boolean {
    const { motion, departure, system } = this;
    const base = this.inspector.baseOf(frame);
    if (motion === 'continue' || motion === 'instructions') return false;
    if (base !== departure.base) return base < departure.base || motion === 'step';
    const from = departure.frame as Frame;
    // A function that took this one's frame, by a tail call, is passed over like any other.
    if (frame.code !== from.code) return motion === 'step' || frame.name === TOP_LEVEL.name;
    if (motion === 'finish') return false;
    const lineOf = ({ at }: Frame): number | undefined => system.sources.place(at)?.line;
    return frame.address <= from.address || lineOf(frame) !== lineOf(from);
  }

  private afterInstructions(): void {
    const { computer, backtrace } = this.system;
    const { pc } = computer.cpu;
    const frame = backtrace.frameAt(pc);
    this.stop(pc, () =>
      this.say(
        `${this.inspector.instruction(pc)}  ${this.style.faint(`in ${frame ? this.inspector.describe(frame) : 'the kernel'}`)}`,
      ),
    );
  }

  /** The stack is still as the error found it. */
  private afterFault(fault: Fault): void {
    this.reported = fault;
    this.stop(undefined, () => {
      this.selected = Math.max(
        0,
        this.frames.findIndex(({ code }) => code !== undefined),
      );
      this.say(`stopped by an error: ${fault.message}`);
      if (this.frame) this.showPlace(this.frame);
    });
  }

  private stop(running: number | undefined, announce: () => void): void {
    this.system.runner.flush();
    this.frames = this.inspector.frames(running);
    this.selected = 0;
    announce();
    for (let goesOn = false; !goesOn; ) {
      const line = this.terminal.read('(debug) ');
      if (line === undefined) {
        this.detached = true;
        this.go('continue');
        this.breakpoints.clear();
        break;
      }
      this.latestCommand = line.trim() || this.latestCommand;
      try {
        goesOn = this.latestCommand !== '' && obey(this, this.latestCommand);
      } catch (error) {
        if (error instanceof Quit) this.detached = true;
        if (!(error instanceof Fault)) throw error;
        this.say(`error: ${error.message}`);
      }
    }
    this.markAll();
  }

  private loaded(loaded: Loaded, code: Code): void {
    const info = new DebugInfo(this.system, loaded, code, this.origins, new Map(this.landmarks.paths));
    this.infos.set(loaded, info);
    for (const item of code.beforePeephole) this.origins.delete(item);
    this.meter.marks.fill(0, loaded.entry, loaded.entry + loaded.size);
    this.mark(info);
  }

  private live(): DebugInfo[] {
    const { loader } = this.system;
    return [...loader.loaded.values()].flatMap((loaded) => (loader.isAlive(loaded) && this.infos.get(loaded)) || []);
  }

  private markAll(): void {
    const { marks } = this.meter;
    marks.fill(0);
    for (const info of this.live()) this.mark(info);
    if (this.departure.returnAddress !== undefined) marks[this.departure.returnAddress] = 1;
  }

  private mark(info: DebugInfo): void {
    const { marks } = this.meter;
    if (this.motion !== 'continue' && this.motion !== 'instructions')
      for (const { address } of info.points) marks[address] = 1;
    for (const breakpoint of this.breakpoints.values())
      for (const address of addressesOf(breakpoint, info)) marks[address] = 1;
  }
}

function isAt({ file, line }: Pick<Place, 'file' | 'line'>, place: Place | undefined): boolean {
  return place?.line === line && (place.file === file || place.file.endsWith(`/${file}`));
}

/** A line of a table stops where its rules fire; any other, where its code first begins. */
function addressesOf(breakpoint: Breakpoint, { loaded, start, points, rules }: DebugInfo): number[] {
  if ('name' in breakpoint) return loaded.name === breakpoint.name && start !== undefined ? [start] : [];
  const onLine = points.filter(({ place }) => isAt(breakpoint, place));
  const firings = rules ? onLine.filter(({ fires }) => fires) : [];
  return (firings.length > 0 ? firings : onLine.slice(0, 1)).map(({ address }) => address);
}
