// GO and RETURN as resolved ML. Each undoes the public bindings and drops the values between it and its block.
//
// The expression of an ERRSET is a function of its own. An exit from it returns from that function with a value
// that says which exit it is, and is taken afresh after the call.

import { Fault } from '../sexpr/fault.js';
import { form, nth } from '../sexpr/list.js';
import { BRIEF, show } from '../sexpr/print.js';
import { didYouMean } from '../sexpr/spelling.js';
import { NIL, type Pair, Sym, type Value } from '../sexpr/value.js';
import { type Block, call, constant, type Frame, fetch, unbinding } from './bindings.js';

const blocksOf = ({ scopes }: Frame): Block[] => scopes.filter((scope) => 'tags' in scope);
const blocksAround = (frame?: Frame): Block[] => (frame ? [...blocksOf(frame), ...blocksAround(frame.parent)] : []);

export function going(instruction: Pair, frame: Frame): Pair[] {
  const tag = nth(instruction, 1);
  const hasTag = ({ tags }: Block): boolean => tags.has(tag);
  if (frame.exits !== undefined && !blocksOf(frame).some(hasTag) && blocksAround(frame).some(hasTag))
    return [constant(NIL), ...passingOn(instruction, frame, frame.exits)];
  const block = blockWith(tag, frame, instruction);
  return [...leaving(block, frame), form('RESET', block.mark), form('JUMP', block.tags.get(tag) as Sym)];
}

export function returning(instruction: Pair, frame: Frame): Pair[] {
  const blocks = blocksOf(frame);
  const block = blocks.findLast(({ exit }) => exit !== undefined) as Block;
  return frame.exits !== undefined && block === blocks[0]
    ? passingOn(instruction, frame, frame.exits)
    : returningFrom(block, frame);
}

export function blockWith(tag: Value, frame: Frame, instruction: Pair): Block {
  const has = ({ tags }: Block): boolean => tags.has(tag);
  const block = blocksOf(frame).findLast(has);
  if (block !== undefined) return block;
  const fault = (message: string): Fault => new Fault(message, instruction.at).madeBy(instruction.by);
  if (blocksAround(frame).some(has)) throw fault(`GO cannot leave a function, as it would to reach ${show(tag)}`);
  const labels = blocksAround(frame).flatMap(({ tags }) => [...tags.keys()].map((label) => show(label)));
  throw fault(
    `there is no label ${show(tag, BRIEF)} in the blocks around this GO${didYouMean(show(tag, BRIEF), labels)}`,
  );
}

/** Unresolved ML that takes an ERRSET's value and, if exit number n has made it, does that GO or RETURN. */
export function resuming(exits: readonly Pair[], label: () => Sym): Pair[] {
  const result = new Sym('_RESULT');
  const taken = (exit: Pair, n: number): Pair[] => {
    const other = label();
    const value = exit.cdr === NIL ? [fetch(result), call('_EXIT_VALUE', 1)] : [];
    return [
      fetch(result),
      constant(n),
      call('_LEFT_BY', 2),
      form('DJUMPF', other),
      ...value,
      exit,
      form('LABEL', other),
    ];
  };
  return exits.length === 0 ? [] : [form('BIND', result), ...exits.flatMap(taken), fetch(result), form('UNBIND')];
}

function passingOn(exit: Pair, frame: Frame, exits: Pair[]): Pair[] {
  return [constant(exits.push(exit) - 1), call('_EXIT_BY', 2), ...returningFrom(blocksOf(frame)[0], frame)];
}

function returningFrom(block: Block, frame: Frame): Pair[] {
  return [...leaving(block, frame), form('RESET_UNDER', block.mark), form('JUMP', block.exit as Sym)];
}

function leaving(block: Block, { scopes }: Frame): Pair[] {
  block.isLeft = true;
  return scopes.slice(scopes.lastIndexOf(block)).flatMap((scope) => (Array.isArray(scope) ? unbinding(scope) : []));
}
