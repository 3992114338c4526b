// What scopes.ts knows of variables and frames, and the ML that puts a variable in its place.
//
// A closure is its routine and a copy of each variable it uses. A variable that is both captured and
// assigned lives in a one-cell box, and that is what gets copied.

import { form, formOf } from '../sexpr/list.js';
import { type Pair, type Sym, sym, type Value } from '../sexpr/value.js';
import { MOST_PASSED, type NumberType, type Routine, Variable } from './instructions.js';

export interface Binding {
  readonly name: Sym;
  readonly type?: NumberType;
  readonly isPublic: boolean;
  readonly owner: Frame;
  assigned: boolean;
  shared: boolean;
  /** The variable that stands for it in each routine that uses it. */
  readonly copies: Map<Frame, Variable>;
}

export interface Block {
  readonly mark: Sym;
  readonly exit?: Sym;
  readonly tags: ReadonlyMap<Value, Sym>;
  extensions: number;
  /** Whether a GO or a RETURN leads to it. */
  isLeft: boolean;
}

export interface Frame {
  readonly routine: Routine;
  readonly parent?: Frame;
  readonly code: (Pair | (() => Pair[]))[];
  readonly scopes: (Block | Binding[])[];
  readonly captured: Binding[];
  /** For the expression of an ERRSET: each GO and RETURN that leads out of it. */
  readonly exits?: Pair[];
}

export const constant = (value: Value): Pair => form('FETCH', form('CONSTANT', value));
export const fetch = (variable: Sym): Pair => form('FETCH', form('VARIABLE', variable));
export const store = (variable: Sym): Pair => form('STORE', form('VARIABLE', variable));
export const call = (name: string, count: number): Pair => form('CALL', sym(name), count);
export const drop = (): Pair => form('DROP');
export const isBoxed = (binding: Binding): boolean => binding.assigned && binding.shared;

export function variableOf(binding: Binding, frame: Frame): Variable {
  return binding.copies.get(frame) as Variable;
}

export function conversion({ type }: Binding): Pair[] {
  return type === undefined ? [] : [call(`_${type}`, 1)];
}

export function settling(binding: Binding, arriving: Variable, frame: Frame): Pair[] {
  if (binding.isPublic) return [constant(binding.name), fetch(arriving), call('_BIND', 2), drop()];
  if (!isBoxed(binding) && binding.type === undefined) {
    arriving.assigned = binding.assigned;
    return [];
  }
  const variable = new Variable(binding.name.name, isBoxed(binding) ? undefined : binding.type);
  variable.assigned = binding.assigned && !isBoxed(binding);
  variable.boxed = isBoxed(binding);
  binding.copies.set(frame, variable);
  return [
    fetch(arriving),
    ...conversion(binding),
    ...(isBoxed(binding) ? [call('_LIST', 1)] : []),
    form('BIND', variable),
  ];
}

export function unbinding(bindings: readonly Binding[]): Pair[] {
  return bindings.flatMap(({ isPublic }) => (isPublic ? [call('_UNBIND', 0), drop()] : []));
}

export function entering(parameters: readonly Variable[], prologue: Pair[]): Pair[] {
  if (parameters.length <= MOST_PASSED) return [formOf('ENTER', parameters), ...prologue];
  const others = new Variable('_OTHERS');
  const passed = formOf('ENTER', [...parameters.slice(0, MOST_PASSED - 1), others]);
  return [passed, ...prologue, ...unpacking(others, parameters.slice(MOST_PASSED - 1))];
}

export function unpackingClosure(frame: Frame): Pair[] {
  if (frame.captured.length === 0) return [];
  const copies = frame.captured.map((binding) => {
    const copy = new Variable(binding.name.name, isBoxed(binding) ? undefined : binding.type);
    copy.boxed = isBoxed(binding);
    binding.copies.set(frame, copy);
    return copy;
  });
  frame.routine.captured = copies;
  frame.routine.declarations = frame.captured.map(({ name, type }) => form(type ?? 'PRIVATE', name));
  const environment = new Variable('_CAPTURED');
  return [form('FETCH', form('ENVIRONMENT')), form('BIND', environment), ...unpacking(environment, copies)];
}

function unpacking(items: Variable, variables: readonly Variable[]): Pair[] {
  items.assigned = true;
  return variables.flatMap((variable, i) => [
    ...(i === 0 ? [] : [fetch(items), call('_CDR', 1), store(items), drop()]),
    fetch(items),
    call('_CAR', 1),
    form('BIND', variable),
  ]);
}
