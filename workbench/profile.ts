// Where a program's time goes. The machine runs under a meter, which keeps an exact tally for every address;
// this adds the tallies up by function and by rule. Code may be collected and its words used again, so an
// address is harvested before it changes hands.

import type { Code } from '../pdp10/codegen/generator.js';
import { Memory } from '../pdp10/codegen/layout.js';
import { Meter } from '../pdp10/machine/meter.js';
import type { Rule } from '../rewrite/rule.js';
import type { Loaded } from '../runtime/loader.js';
import type { SessionOn } from '../runtime/session.js';
import type { System } from '../runtime/system.js';
import { nth } from '../sexpr/list.js';
import { show } from '../sexpr/print.js';
import { isInstruction, isLandmark, Landmarks, reentryOf, ruleAt, rulesBehind, writtenAt } from './code-map.js';
import { placeOfRule, ruleText } from './notation.js';
import { asText, columns, duration, PLAIN, type Style } from './style.js';

export interface Cost {
  calls: number;
  instructions: number;
  nanoseconds: number;
}

export interface FunctionCost extends Cost {
  readonly name: string;
  readonly kind: 'function' | 'table' | 'built-in' | 'kernel';
}

/** `calls` is how often the rule fired. The rest is its REC and side-conditions; shared matching is the table's. */
export interface RuleCost extends Cost {
  readonly table: string;
  readonly place: string;
  readonly rule: string;
}

/** Each cost is that of the code itself, without what it calls. The most costly come first. */
export interface Profile {
  readonly instructions: number;
  readonly nanoseconds: number;
  readonly functions: readonly FunctionCost[];
  readonly rules: readonly RuleCost[];
}

/** How the tally of one word is counted. */
interface Role {
  readonly owner: Cost;
  readonly rule?: Cost;
  /** Each visit is a call of this. */
  readonly enters?: Cost;
  /** It jumps back to the function's first word, which is then visited without a call. */
  readonly loops?: boolean;
}

const [PUSHJ, JRST] = [0o260, 0o254];
const UNNAMED = 'other routines';
const nothing = (): Cost => ({ calls: 0, instructions: 0, nanoseconds: 0 });

export class Profiler {
  private readonly system: System;
  private readonly meter: Meter;
  private readonly landmarks: Landmarks;
  private readonly roles: Map<number, Role> = new Map();
  private readonly functions: Map<string, FunctionCost> = new Map();
  private readonly rules: Map<Rule['maker'], RuleCost> = new Map();
  /** What the landmarks themselves cost. */
  private readonly overhead: Cost = nothing();
  private readonly drive: System['runner']['drive'];

  /** Starts to profile all that the session runs. */
  constructor({ system }: SessionOn) {
    this.system = system;
    const { computer, runner, loader, library } = system;
    this.meter = new Meter(computer.cpu);
    this.landmarks = new Landmarks(system);
    this.landmarks.attach();
    this.drive = runner.drive;
    runner.drive = (limit) => this.meter.run(limit);
    loader.listeners.push(this.loaded);
    this.mapKernel();
    // What is left over after the named functions is the lambdas inside them.
    const unnamed = { owner: this.costOf('LAMBDA', 'built-in') };
    for (let address = Memory.HEAP; address < computer.cpu.read(computer.kernel._BLOCK_TOP); address++)
      this.assign(address, unnamed);
    for (const { name, entry, size } of library.all)
      this.map(entry, size, name === '_LANDMARK' ? this.overhead : this.costOf(name, 'built-in'));
    for (const loaded of loader.loaded.values())
      if (loader.isAlive(loaded)) this.map(loaded.entry, loaded.size, this.costOf(loaded.name, 'function'));
  }

  /** Stops, and takes the landmarks' share back out of the session's own counts. */
  finish(): Profile {
    const { runner, loader, computer } = this.system;
    runner.drive = this.drive;
    loader.listeners.splice(loader.listeners.indexOf(this.loaded), 1);
    this.landmarks.detach();
    for (const address of this.roles.keys()) this.harvest(address);
    // Words after an entry point that was never entered belong to some routine that has no public name.
    const rest = this.costOf(UNNAMED, 'kernel');
    for (const cost of this.functions.values()) {
      if (cost.kind !== 'kernel' || cost.calls > 0 || cost === rest) continue;
      rest.instructions += cost.instructions;
      rest.nanoseconds += cost.nanoseconds;
      cost.instructions = 0;
    }
    computer.cpu.instructions -= this.overhead.instructions;
    computer.cpu.nanoseconds -= this.overhead.nanoseconds;
    const costliest = (a: Cost, b: Cost): number => b.nanoseconds - a.nanoseconds || b.calls - a.calls;
    const functions = [...this.functions.values()].filter(({ instructions }) => instructions > 0).sort(costliest);
    const total = (key: keyof Cost): number => functions.reduce((sum, cost) => sum + cost[key], 0);
    const rules = [...this.rules.values()].sort(costliest);
    return { instructions: total('instructions'), nanoseconds: total('nanoseconds'), functions, rules };
  }

  private readonly loaded = ({ name, entry, size }: Loaded, code: Code): void => {
    const rules = rulesBehind(this.system, code);
    const owner = this.costOf(name, rules ? 'table' : 'function');
    for (let address = entry; address < entry + size; address++) this.assign(address, { owner });
    const { lines, labels } = code.assembly;
    const reentry = reentryOf(code);
    const start = reentry?.offset ?? 0;
    const instructions = lines.filter(isInstruction);
    let afterLandmark = 0;
    for (const [i, line] of instructions.entries()) {
      const written = rules && ruleAt(rules, writtenAt(line));
      const rule = written && this.costOfRule(written);
      const target = labels.get(nth(line.word, 4));
      const loops = rules === undefined && target !== reentry && target?.offset === start;
      let role: Role = { owner, rule, loops, enters: rules === undefined && line.offset === start ? owner : undefined };
      if (isLandmark(line)) {
        role = { owner: this.overhead, enters: writtenAt(line) === 0 ? owner : rule };
        // Plain code pushes the landmark's value and pops it again.
        const next = instructions.slice(i + 1, i + 3).map(({ source }) => show(source));
        afterLandmark = line.kind === 'LINK' && next.join('') === '(PUSH P VAL)(POP P VAL)' ? 2 : 0;
      } else if (afterLandmark-- > 0) role = { owner: this.overhead };
      this.roles.set(entry + line.offset, role);
    }
  };

  /** For code whose assembly is gone, the jumps to its start are found in its words. */
  private map(entry: number, size: number, owner: Cost): void {
    const { cpu } = this.system.computer;
    for (let address = entry; address < entry + size; address++) {
      const loops = cpu.right(address) === entry && cpu.left(address) >> 9 !== PUSHJ;
      this.assign(address, { owner, loops, enters: address === entry ? owner : undefined });
    }
  }

  /** A word of the kernel belongs to the nearest entry point before it. */
  private mapKernel(): void {
    const { computer, library } = this.system;
    const isRoutine = (address: number): boolean => {
      const left = computer.cpu.left(address);
      return address >= Memory.KERNEL && address < Memory.HEAP && left >> 9 !== 0 && left !== (JRST << 9) + (4 << 5);
    };
    const labels = [
      ...Object.entries(computer.kernel),
      ...library.all.map(({ name, entry }) => [name, entry] as const),
    ];
    const starts = [...new Map(labels.filter(([, at]) => isRoutine(at)).map(([name, at]) => [at, name]))];
    starts.sort(([a], [b]) => a - b);
    for (const [i, [start, name]] of starts.entries())
      this.map(start, (starts[i + 1]?.[0] ?? Memory.HEAP) - start, this.costOf(name, 'kernel'));
    const owner = this.costOf(UNNAMED, 'kernel');
    for (let address = 0; address < Memory.CELLS; address++) this.assign(address, { owner });
    for (let address = Memory.KERNEL; address < starts[0][0]; address++) this.assign(address, { owner });
  }

  private assign(address: number, role: Role): void {
    this.harvest(address);
    this.roles.set(address, role);
  }

  private harvest(address: number): void {
    const { visits, nanoseconds, backJumps } = this.meter.take(address);
    const role = this.roles.get(address);
    if (visits === 0 || role === undefined) return;
    for (const cost of role.rule ? [role.owner, role.rule] : [role.owner]) {
      cost.instructions += visits;
      cost.nanoseconds += nanoseconds;
    }
    if (role.enters) role.enters.calls += visits;
    if (role.loops) role.owner.calls -= backJumps;
  }

  private costOf(name: string, kind: FunctionCost['kind']): Cost {
    const key = `${kind} ${name}`;
    if (!this.functions.has(key)) this.functions.set(key, { name, kind, ...nothing() });
    return this.functions.get(key) as Cost;
  }

  private costOfRule({ maker, encoded }: Rule): Cost {
    if (!this.rules.has(maker)) {
      const place = placeOfRule(this.system, maker);
      this.rules.set(maker, { table: maker.table, place, rule: ruleText(encoded), ...nothing() });
    }
    return this.rules.get(maker) as Cost;
  }
}

const MOST_ROWS = 25;
const WIDEST_RULE = 60;

export function formatProfile({ instructions, nanoseconds, functions, rules }: Profile, style: Style = PLAIN): string {
  const count = (n: number): string => n.toLocaleString('en');
  const figures = (cost: Cost): string[] => [
    count(cost.calls),
    count(cost.instructions),
    duration(cost.nanoseconds),
    `${((100 * cost.nanoseconds) / nanoseconds).toFixed(1)}%`,
  ];
  const table = (heading: string[], rows: string[][]): string[] => {
    const [first, ...lines] = columns([heading, ...rows.slice(0, MOST_ROWS)], [0, 1, 2, 3]);
    const more = rows.length > MOST_ROWS ? [style.faint(`… and ${rows.length - MOST_ROWS} more`)] : [];
    return rows.length === 0 ? [] : ['', style.strong(first), ...lines, ...more];
  };
  const cut = (text: string): string => (text.length > WIDEST_RULE ? `${text.slice(0, WIDEST_RULE - 1)}…` : text);
  const measures = ['instructions', 'KA10 time', 'share'];
  return asText([
    `${count(instructions)} instructions, ${duration(nanoseconds)} on a KA10`,
    ...table(
      ['calls', ...measures, 'function'],
      functions.map((cost) => [...figures(cost), cost.kind === 'function' ? cost.name : `${cost.name} (${cost.kind})`]),
    ),
    ...table(
      ['fired', ...measures, 'rule'],
      rules.map((cost) => [...figures(cost), `${cost.table} ${cost.place}`, cut(cost.rule)]),
    ),
  ]);
}
