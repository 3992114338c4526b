// Resolves the names in ML. COMPILE translates each form without knowing what surrounds it; this pass
// finds which variable, tag or block each name means, and lifts every LAMBDA out into a routine of its own.
// Whether a variable needs a box is known only at the end of its scope, so instructions that touch one are written late.

import { Fault } from '../sexpr/fault.js';
import { form, formOf, headOf, inPlaceOf, itemsOf, listOf, nth } from '../sexpr/list.js';
import { BRIEF, show } from '../sexpr/print.js';
import { NIL, Pair, Sym, T, type Value } from '../sexpr/value.js';
import {
  type Binding,
  type Block,
  call,
  constant,
  conversion,
  drop,
  entering,
  type Frame,
  fetch,
  isBoxed,
  settling,
  store,
  unbinding,
  unpackingClosure,
  variableOf,
} from './bindings.js';
import { badInstruction, checkShape } from './check.js';
import { blockWith, going, resuming, returning } from './exits.js';
import { BODIES, callIn, type Environment, MOST_PASSED, Routine, VARIADIC, Variable } from './instructions.js';

/** `ml` is one (LAMBDA …) … (ENDLAMBDA). Returns its routine, then those of the lambdas inside it. */
export function resolveScopes(ml: Value, environment: Environment, self?: Sym): Routine[] {
  return new Resolver(environment, self).resolve(ml);
}

class Resolver {
  private readonly frames: Frame[] = [];
  private readonly visible: Map<Sym, Binding[]> = new Map();
  private readonly extensions: Pair[] = [];
  private readonly arrivals: Map<Binding[], Variable[]> = new Map();
  /** The exits of each ERRSET whose RESUME is still to come. */
  private readonly unresumed: Pair[][] = [];
  private frame: Frame | undefined;
  private source: Pair = new Pair(NIL, NIL);
  private readonly declared: string[] = [];
  private labels = 0;

  constructor(
    private readonly environment: Environment,
    private readonly self: Sym | undefined,
  ) {}

  resolve(ml: Value): Routine[] {
    for (let cell = ml; cell instanceof Pair; cell = cell.cdr) {
      if (!(cell.car instanceof Pair))
        throw new Fault(`${show(cell.car, BRIEF)} is not an ML instruction`, cell.at).madeBy(this.source.by);
      this.source = cell.car;
      checkShape(cell.car);
      if (this.frame === undefined && this.frames.length > 0) throw badInstruction(cell.car, 'is outside any function');
      this.instruction(cell.car);
    }
    if (this.frame !== undefined) throw badInstruction(this.source, 'ends a function in which a LAMBDA is still open');
    for (const { routine, code } of this.frames)
      routine.code = code.flatMap((entry) => (entry instanceof Pair ? entry : entry()));
    return this.frames.map(({ routine }) => routine);
  }

  private instruction(instruction: Pair): void {
    const operand = nth(instruction, 1);
    switch (headOf(instruction)) {
      case 'FETCH':
        return headOf(operand) === 'VARIABLE' ? this.fetch(nth(operand, 1) as Sym) : this.call(instruction);
      case 'CALL':
        return this.call(instruction);
      case 'APPLY':
        return this.apply(operand as number);
      case 'STORE':
        return this.store(nth(operand, 1) as Sym);
      case 'STORE_IN_CONTEXT':
        return this.storeInContext(nth(operand, 1) as Sym);
      case 'CLEAR':
        return this.clear(nth(operand, 1) as Sym);
      case 'BIND':
        return this.bind(itemsOf(instruction.cdr), 'BIND');
      case 'UNBIND':
        return this.unbind();
      case 'BLOCK':
        return this.block(operand !== NIL, itemsOf(instruction.cdr).slice(1));
      case 'ENDBLOCK':
        return this.endBlock();
      case 'TAG':
        return this.emit(form('LABEL', blockWith(operand, this.here, instruction).tags.get(operand) as Sym));
      case 'GO':
        return this.emit(...going(instruction, this.here));
      case 'RETURN':
        return this.emit(...returning(instruction, this.here));
      case 'RESUME':
        return this.resume();
      case 'LAMBDA':
        return this.lambda(operand as Sym, nth(instruction, 2));
      case 'ENDLAMBDA':
        return this.endLambda();
      case 'EXTEND':
        (this.here.scopes.findLast((scope) => 'mark' in scope) as Block).extensions++;
        this.extensions.push(instruction);
        return this.emit(instruction);
      default:
        return this.other(instruction);
    }
  }

  private fetch(name: Sym): void {
    const binding = this.lookUp(name);
    if (binding === undefined) return this.emit(name === NIL || name === T ? constant(name) : fetch(name));
    const { here } = this;
    this.later(() => {
      const value = fetch(variableOf(binding, here));
      return isBoxed(binding) ? [value, call('_CAR', 1), ...conversion(binding)] : [value];
    });
  }

  private store(name: Sym): void {
    const binding = this.lookUp(this.assignable(name));
    if (binding === undefined) return this.emit(store(name));
    const { here } = this;
    binding.assigned = true;
    this.later(() => {
      const variable = variableOf(binding, here);
      return [
        ...conversion(binding),
        ...(isBoxed(binding) ? [fetch(variable), call('_SET_BOX', 2)] : [store(variable)]),
      ];
    });
  }

  private storeInContext(name: Sym): void {
    const binding = this.lookUp(this.assignable(name));
    if (binding === undefined) return this.emit(constant(name), call('_SET_IN_CONTEXT', 3));
    const { here } = this;
    binding.assigned = binding.shared = true;
    if (binding.type !== undefined) {
      const [value, context] = [new Variable('_VALUE'), new Variable('_CONTEXT')];
      this.emit(form('BIND', value, context), fetch(value), ...conversion(binding), fetch(context));
      this.later(() => [
        fetch(variableOf(binding, here)),
        call('_SET_BOX_IN_CONTEXT', 3),
        form('UNBIND', value, context),
      ]);
    } else this.later(() => [fetch(variableOf(binding, here)), call('_SET_BOX_IN_CONTEXT', 3)]);
  }

  private clear(name: Sym): void {
    if (this.lookUp(name)?.type !== undefined) return;
    this.emit(constant(NIL));
    this.store(name);
    this.emit(drop());
  }

  private call(instruction: Pair): void {
    const [name, count] = callIn(instruction, this.environment) ?? [];
    if (name === undefined || count === undefined) return this.emit(instruction);
    const builtIn = this.environment.builtIn(name, count);
    if (builtIn?.variadic) return this.emit(call('_LIST', count), form('CALL', builtIn.name, 1));
    if (builtIn === undefined && !this.environment.isFunction(name) && this.visible.get(name)?.length) {
      this.fetch(name);
      return this.apply(count);
    }
    if (builtIn === undefined && count > MOST_PASSED) this.emit(call('_LIST', count - MOST_PASSED + 1));
    this.emit(instruction);
  }

  private apply(count: number): void {
    if (count <= MOST_PASSED) this.emit(form('APPLY', count));
    else this.emit(call('_LIST', count + 1), call('_APPLY_LAST', 1));
  }

  /** A program's own instruction may name variables, as (VARIABLE v), if they are plainly in this frame. */
  private other(instruction: Pair): void {
    const named = itemsOf(instruction).map((part) =>
      headOf(part) === 'VARIABLE' ? this.lookUp(nth(part, 1) as Sym) : undefined,
    );
    if (named.every((binding) => binding === undefined)) return this.emit(instruction);
    const { here } = this;
    for (const binding of named) if (binding !== undefined) binding.assigned = true;
    this.later(() => {
      if (named.some((binding) => binding && isBoxed(binding)))
        throw badInstruction(instruction, 'names a variable that a closure shares');
      const parts = itemsOf(instruction).map((part, i) =>
        named[i] ? form('VARIABLE', variableOf(named[i], here)) : part,
      );
      return [listOf(parts) as Pair];
    });
  }

  /** Values arrive in plain variables; those that must be converted, boxed or made public are then moved on. */
  private bind(declarations: readonly Value[], operator: 'BIND' | 'ENTER', prologue: () => Pair[] = () => []): void {
    const { here } = this;
    const bindings = declarations.map((declaration) => this.declare(declaration));
    const arriving = bindings.map(({ name }) => new Variable(name.name));
    here.scopes.push(bindings);
    bindings.forEach((binding, i) => {
      if (bindings.findIndex(({ name }) => name === binding.name) < i)
        throw this.fault(`${binding.name.name} is declared twice here`);
      this.visible.set(binding.name, [...(this.visible.get(binding.name) ?? []), binding]);
      binding.copies.set(here, arriving[i]);
    });
    this.later(() => {
      const code =
        operator === 'ENTER' ? entering(arriving, prologue()) : arriving.length > 0 ? [formOf('BIND', arriving)] : [];
      for (const [i, binding] of bindings.entries()) code.push(...settling(binding, arriving[i], here));
      const plain =
        bindings.every((binding) => !binding.isPublic && !isBoxed(binding)) && bindings.length <= MOST_PASSED;
      if (operator === 'ENTER' && here.routine.self && plain && bindings.some(({ type }) => type !== undefined)) {
        code.push(
          formOf(
            'REENTER',
            bindings.map((binding) => variableOf(binding, here)),
          ),
        );
      }
      this.arrivals.set(bindings, arriving);
      return code;
    });
  }

  private unbind(release: boolean = true): void {
    const { here } = this;
    const bindings = here.scopes.pop();
    if (!Array.isArray(bindings)) throw badInstruction(this.source, 'has no BIND to end');
    for (const { name } of bindings) this.visible.get(name)?.pop();
    this.emit(...unbinding(bindings));
    if (!release || bindings.length === 0) return;
    this.later(() => {
      const arriving = this.arrivals.get(bindings) as Variable[];
      const moved = bindings
        .map((binding) => variableOf(binding, here))
        .filter((variable) => !arriving.includes(variable));
      return [...moved.reverse().map((variable) => form('UNBIND', variable)), formOf('UNBIND', arriving)];
    });
  }

  private declare(declaration: Value): Binding {
    const kind = headOf(declaration);
    const name = kind === '' ? declaration : nth(declaration, 1);
    if (!(name instanceof Sym) || !['', 'PRIVATE', 'PUBLIC', 'SPECIAL', 'INTEGER', 'REAL', 'REST'].includes(kind)) {
      throw this.fault(`${show(declaration, BRIEF)} cannot be a variable`);
    }
    this.declared.push(name.name);
    const type = kind === 'INTEGER' || kind === 'REAL' ? kind : undefined;
    const isPublic =
      kind === 'PUBLIC' || kind === 'SPECIAL' || ((kind === '' || kind === 'REST') && this.environment.isPublic(name));
    return {
      name: this.assignable(name),
      type,
      isPublic,
      owner: this.here,
      assigned: false,
      shared: false,
      copies: new Map(),
    };
  }

  private assignable(name: Sym): Sym {
    if (name === NIL || name === T) throw this.fault(`${name.name} is a constant, and cannot be a variable`);
    return name;
  }

  /** The private variable of this name, if there is one; each lambda between here and its own captures it. */
  private lookUp(name: Sym): Binding | undefined {
    const binding = this.visible.get(name)?.at(-1);
    if (binding === undefined || binding.isPublic) return undefined;
    for (
      let frame = this.here;
      frame !== binding.owner && !frame.captured.includes(binding);
      frame = frame.parent as Frame
    ) {
      binding.shared = true;
      frame.captured.push(binding);
    }
    return binding;
  }

  private block(catches: boolean, names: readonly Value[]): void {
    const tags = new Map(names.map((name) => [name, new Sym(show(name))]));
    const twice = names.length === tags.size ? undefined : names.find((name, i) => names.indexOf(name) < i);
    if (twice !== undefined) throw this.fault(`this block has two labels named ${show(twice)}`);
    const block = {
      mark: this.label('B'),
      exit: catches ? this.label('X') : undefined,
      tags,
      extensions: 0,
      isLeft: false,
    };
    this.here.scopes.push(block);
    this.later(() => (block.isLeft ? [form('MARK', block.mark)] : []));
  }

  private endBlock(): void {
    const block = this.here.scopes.pop();
    if (block === undefined || Array.isArray(block)) throw badInstruction(this.source, 'has no BLOCK to end');
    if (block.exit !== undefined && block.isLeft) this.emit(form('LABEL', block.exit));
    for (let i = 0; i < block.extensions; i++) {
      this.extensions.pop();
      this.emit(form('RETRACT'));
    }
  }

  private resume(): void {
    const { source } = this;
    for (const instruction of resuming(this.unresumed.pop() ?? [], () => this.label('R'))) {
      this.source = instruction.at === 0 ? inPlaceOf(source, instruction) : instruction;
      this.instruction(this.source);
    }
  }

  private lambda(name: Sym, parameters: Value): void {
    if (parameters !== NIL && !(parameters instanceof Pair))
      throw this.fault(`${show(parameters, BRIEF)} is not a list of parameters`);
    const declarations = itemsOf(parameters);
    const variadic = declarations.some((declaration) => headOf(declaration) === 'REST');
    if (variadic && declarations.length > 1)
      throw this.fault('a parameter that takes all the arguments must be the only one');
    const isGuarded = name.name === '_ERRSET' && this.frame !== undefined;
    const routine = new Routine(
      isGuarded ? 'ERRSET' : name.name,
      variadic ? VARIADIC : declarations.length,
      this.source.at,
      this.frame ? undefined : this.self,
    );
    const body = BODIES.get(this.source);
    if (body !== undefined) routine.source = { ...body, parameters, at: routine.at };
    const frame: Frame = {
      routine,
      parent: this.frame,
      code: [],
      scopes: [],
      captured: [],
      exits: isGuarded ? [] : undefined,
    };
    this.frame = frame;
    routine.declared = this.declared;
    this.frames.push(frame);
    this.bind(declarations, 'ENTER', () => unpackingClosure(frame));
    this.block(true, []);
    frame.code.push(...this.extensions);
  }

  private endLambda(): void {
    const { routine, parent, captured, scopes, exits } = this.here;
    if (scopes.length !== 2)
      throw badInstruction(this.source, 'ends a function in which a BIND or a BLOCK is still open');
    this.endBlock();
    this.unbind(false);
    this.emit(form('LEAVE'));
    this.frame = parent;
    if (parent === undefined) return;
    if (exits !== undefined) this.unresumed.push(exits);
    this.emit(constant(routine));
    if (captured.length === 0) return;
    this.later(() => [
      ...captured.map((binding) => fetch(variableOf(binding, parent))),
      call('_LIST', captured.length + 1),
      call('_CLOSURE', 1),
    ]);
  }

  private get here(): Frame {
    return this.frame as Frame;
  }

  private emit(...instructions: Pair[]): void {
    for (const instruction of instructions) this.here.code.push(inPlaceOf(this.source, instruction));
  }

  private later(write: () => Pair[]): void {
    const { source } = this;
    this.here.code.push(() => write().map((instruction) => inPlaceOf(source, instruction)));
  }

  private label(prefix: string): Sym {
    return new Sym(`${prefix}${++this.labels}`);
  }

  private fault(message: string): Fault {
    return new Fault(message, this.source.at).madeBy(this.source.by);
  }
}
