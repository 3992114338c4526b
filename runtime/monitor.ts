// What the machine halts to ask of the host: linking a call, reporting an error, and the compiler.

import { errorMessage } from '../compiler/primitives.js';
import { VARIADIC } from '../ml/instructions.js';
import { COMPLAINTS, Field, HALF, Memory, Register } from '../pdp10/codegen/layout.js';
import { Link } from '../rewrite/engine.js';
import type { Match } from '../rewrite/match.js';
import { Fault } from '../sexpr/fault.js';
import { Builder, itemsOf, list } from '../sexpr/list.js';
import { BRIEF, show } from '../sexpr/print.js';
import { NIL, Pair, Sym, truth, type Value } from '../sexpr/value.js';
import { wrongCount } from './functions.js';
import type { Site } from './loader.js';
import type { System } from './system.js';
import { noRule, unsetVariable } from './unknown.js';

/** FAILURE() with no choice point left. */
export class Failed extends Fault {}

/** Answers `(_MONITOR 'NAME argument …)`. Arguments and result are values of the machine; no result is NIL. */
export type Request = (...args: number[]) => number | undefined;

/** Where a UUO leaves itself, with its effective address. */
const UUO_WORD = 0o40;

export class Monitor {
  readonly requests: Map<string, Request> = new Map();
  /** Where the machine goes on after the current request, if not just after it. */
  private resumption: number | undefined;

  constructor(private readonly system: System) {
    for (const [name, request] of Object.entries({ ...this.errors(), ...this.compiler() }))
      this.requests.set(name, request);
  }

  serve(halt: number): number {
    const { computer, heap } = this.system;
    const { cpu, kernel } = computer;
    switch (halt) {
      case kernel._REQUEST:
        return this.request();
      case kernel._OUTPUT_FULL:
        return halt + 1;
      case kernel._UNLINKED:
        return this.link();
      case kernel._COMPLAINED: {
        const value = computer.get((cpu.left(UUO_WORD) >> 5) & 15);
        throw new Fault(
          worded(Object.values(COMPLAINTS)[cpu.right(UUO_WORD)] ?? 'bad value ~', () => heap.import(value)),
        );
      }
      case kernel._WAS_NOT_SET:
        throw unsetVariable(this.system, heap.import(cpu.right(UUO_WORD)));
      default:
        throw computer.haltFault();
    }
  }

  private request(): number {
    const { computer, heap } = this.system;
    const name = show(heap.import(computer.get(Register.VAL)), BRIEF);
    const request = this.requests.get(name);
    if (request === undefined) throw new Fault(`the monitor has no request ${name}`);
    const result = request(
      ...[Register.A2, Register.A3, Register.A4, Register.A5].map((register) => computer.get(register)),
    );
    computer.set(Register.VAL, result ?? 0);
    const next = this.resumption ?? computer.kernel._REQUEST + 1;
    this.resumption = undefined;
    return next;
  }

  private link(): number {
    const { computer, loader, functions } = this.system;
    const address = computer.cpu.right(computer.stackTop) - 1;
    const owner = loader.codeAt(address);
    const site = owner?.sites.find((each): each is Site => each.address === address);
    if (site === undefined) throw computer.haltFault();
    loader.link(site, functions.codeFor(site.name, site.count).entry, owner);
    computer.pop();
    return address;
  }

  private errors(): Record<string, Request> {
    const { system } = this;
    const value = (word: number): Value => system.heap.import(word);
    const fail = (fault: Fault): never => {
      throw fault;
    };
    return {
      COMPLAIN: (parts) => {
        const [template, ...values] = itemsOf(value(parts));
        return fail(new Fault(worded(String(template), () => values.shift() ?? NIL)));
      },
      ERROR: (parts) => fail(new Fault(errorMessage(itemsOf(value(parts))))),
      NO_RULE: (table, input) => fail(noRule(system, value(table), value(input))),
      FAILED: () => fail(new Failed('FAILURE, with no choice point left to go back to')),
      TOO_MANY_CHOICES: () =>
        fail(new Fault('stack overflow: there are too many choice points, or too much for them to undo')),
      CAUGHT: (report) => {
        if (report !== 0) system.report(system.runner.pending as Fault);
        system.runner.pending = undefined;
        return undefined;
      },
      ABANDON: () => {
        this.resumption = system.runner.abandon();
        return undefined;
      },
    };
  }

  private compiler(): Record<string, Request> {
    const { system } = this;
    const value = (word: number): Value => system.heap.import(word);
    const here = (): number => system.backtrace.position();
    return {
      COMPILE: (form) => system.pipeline.compileWord(form, here()),
      FUNCTION: (callee, count) => {
        const name = value(callee);
        if (name instanceof Sym) return system.functions.valueFor(name, count - Memory.ZERO);
        const code = this.codeOf(callee);
        if (code === undefined) throw new Fault(`${show(name, BRIEF)} is not a function`);
        throw wrongCount(
          system.backtrace.frameAt(code + Field.ENTRY)?.name ?? 'LAMBDA',
          [this.arityAt(code)],
          count - Memory.ZERO,
        );
      },
      DEFINE: (name, callee, isFexpr) => {
        const code = system.heap.typeOf(callee) === 'CODE' ? system.loader.loaded.get(callee) : undefined;
        const arity = this.arityAt(this.codeOf(callee) as number);
        system.functions.define(value(name) as Sym, {
          kind: isFexpr === 0 ? 'function' : 'fexpr',
          value: callee,
          arity,
          code,
        });
        return name;
      },
      DECLARE: (index) =>
        system.heap.export(system.pipeline.declare({ form: system.names.remembered[index - Memory.ZERO], at: here() })),
      EXTENSIBLE: (name) => void system.tables.extensible(value(name) as Sym, 0),
      PREFIX_ENTRY: (name) => {
        const table = value(name);
        if (!(table instanceof Sym && (system.names.isFunction(table) || system.registry.builtIn.has(table)))) {
          throw new Fault(`${show(table, BRIEF)} is not the name of a table`);
        }
        return system.functions.prefixFunction(table);
      },
      TABLE: (name, mode, input, skipped) =>
        this.callTable(value(name) as Sym, show(value(mode)), input, skipped - Memory.ZERO),
      RULES: (name, ordered) => system.heap.export(system.tables.list(value(name), ordered !== 0)),
      ADD_RULE: (name, rule, place) => {
        const at = here();
        system.tables.add(value(name), system.heap.importToKeep(rule, { at }), value(place), at);
        return name;
      },
      DELETE_RULE: (name, which) => system.heap.export(truth(system.tables.delete(value(name), value(which)))),
    };
  }

  /** (output . items consumed) for one match of a table of the compiler, or NIL. */
  private callTable(name: Sym, mode: string, items: number, skipped: number): number {
    const { heap, toolchain, backtrace, registry } = this.system;
    const { engine } = toolchain;
    const at = backtrace.position();
    const crossing = { origins: new Map<Pair, number>(), at };
    const input = heap.import(items, crossing);
    const link = new Link(name);
    const find = (): Value => {
      if (mode === 'COMMITTED') return list(engine.call(link, new Builder(), input, at).finish());
      let match: Match | null = mode === 'STREAM' ? engine.stream(link, input, at) : engine.replace(link, input, at, 0);
      for (let i = 0; i < skipped && match !== null; i++) match = match.next();
      if (match === null) return NIL;
      const left = itemsOf(match.rest).length;
      const output = new Builder().addAll(match.list, itemsOf(match.list).length - left).finish();
      return new Pair(output, itemsOf(input).length - left);
    };
    return heap.export(
      registry.scoped(() => engine.guarded(at, find)),
      crossing,
    );
  }

  /** The block of a function's code. */
  private codeOf(callee: number): number | undefined {
    const { heap } = this.system;
    const type = heap.typeOf(callee);
    if (type === 'CLOSURE') return this.codeOf(heap.car(heap.bodyOf(callee) - HALF));
    return type === 'CODE' ? heap.bodyOf(callee) : undefined;
  }

  private arityAt(block: number): number {
    const arity = this.system.computer.get(block + Field.ARITY);
    return arity < 0 ? VARIADIC : arity;
  }
}

function worded(template: string, next: () => Value): string {
  return template.replace(/~/g, () => show(next(), BRIEF));
}
