// Data movement: full words (200-217), half words (500-577), EXCH and BLT.

import { type Datapath, type Instruction, instruction, MODIFY, READ, WRITE } from '../datapath.js';
import { constant, type Value } from '../wasm/value.js';
import { ACCUMULATORS, Flag, LEFT, RIGHT, SIGN, WORD } from '../word.js';
import { leftOf, negate, rightOf, signed, swapped } from './common.js';

interface Move {
  /** Nanoseconds in the modes that load AC, that store AC, and that change memory in place. */
  readonly times: readonly [load: number, store: number, self: number];
  /** Whether part of the destination survives. */
  readonly merges?: boolean;
  result(m: Datapath, source: Value, destination: Value): Value;
}

function moves(opcode: number, stem: string, { times: [load, store, self], merges, result }: Move): Instruction[] {
  const unused = constant(0);
  const toAccumulator = (m: Datapath, source: Value): void => {
    m.charge(load);
    m.setAc(result(m, source, merges ? m.ac() : unused));
  };
  return [
    instruction(opcode, stem, (m) => toAccumulator(m, m.read())),
    instruction(opcode + 1, `${stem}I`, (m) => toAccumulator(m, m.e)),
    instruction(opcode + 2, `${stem}M`, (m) => {
      const cell = m.cell(merges ? MODIFY : WRITE);
      m.charge(store);
      cell.set(result(m, m.ac(), merges ? cell.get() : unused));
    }),
    instruction(opcode + 3, `${stem}S`, (m) => {
      const cell = m.cell(MODIFY);
      const source = cell.get();
      const word = m.let(result(m, source, source));
      m.charge(self);
      cell.set(word);
      m.when(m.acField, () => m.setAc(word));
    }),
  ];
}

function magnitude(m: Datapath, word: Value): Value {
  m.when(word.eq(SIGN), () => m.raise(Flag.overflow | Flag.carry1));
  return m.let(signed(word)).abs();
}

const PLAIN_TIMES = [1325, 1465, 1325] as const;
const NEGATING_TIMES = [1500, 1640, 1500] as const;

/** What becomes of the destination's other half, given the half that moves. */
const FILLS: readonly [suffix: string, fill?: (half: Value) => Value][] = [
  [''],
  ['Z', () => constant(0)],
  ['O', () => constant(-1)],
  ['E', (half) => half.shl(64 - 18).sar(63)],
];

function halfWordMoves(opcode: number, from: 'L' | 'R', to: 'L' | 'R'): Instruction[] {
  return FILLS.flatMap(([suffix, fill], i) =>
    moves(opcode + 0o10 * i, `H${from}${to}${suffix}`, {
      times: fill ? PLAIN_TIMES : [from === to ? 1465 : 1810, 1465, 1325],
      merges: !fill,
      result(m, source, destination) {
        // HLRE and HRRE are how lists are walked, and two shifts do all their work.
        if (suffix === 'E' && to === 'R')
          return source
            .shl(from === 'L' ? 28 : 46)
            .sar(46)
            .and(WORD);
        const half = m.let(from === 'L' ? leftOf(source) : rightOf(source));
        const other = fill?.(half) ?? destination;
        return to === 'L' ? half.shl(18).or(other.and(RIGHT)) : half.or(other.and(LEFT));
      },
    }),
  );
}

function exchange(m: Datapath): void {
  const cell = m.cell(MODIFY);
  const word = cell.get();
  m.charge(1485);
  cell.set(m.ac());
  m.setAc(word);
}

/** Copies upward one word at a time, so an overlap repeats the first word. Always moves one, and leaves AC alone. */
function blockTransfer(m: Datapath): void {
  const pointers = m.ac();
  const from = m.variable(leftOf(pointers));
  const to = m.variable(rightOf(pointers));
  const last = m.let(m.e.max(to));
  const count = m.let(last.sub(to).add(1));
  const accumulatorsFrom = (first: Value): Value => constant(ACCUMULATORS).sub(first).max(0).min(count);
  const afterWrapping = from.add(count).sub(RIGHT + 1);
  m.unusually(from.min(to).min(m.e).lt(ACCUMULATORS).or(afterWrapping.gt(0)), () => {
    const accumulatorsRead = accumulatorsFrom(from).add(m.let(afterWrapping.max(0)).min(ACCUMULATORS));
    m.charge(m.e.lt(ACCUMULATORS).mul(-180));
    m.charge(accumulatorsRead.mul(READ.accumulator - READ.core).add(accumulatorsFrom(to).mul(15)));
  });
  m.claim(to, last);
  m.charge(1195 + 180);
  m.charge(count.mul(READ.core + 1525));

  m.repeat(() => {
    m.store(to, m.load(from));
    m.set(from, rightOf(from.add(1)));
    m.set(to, to.add(1));
    return to.le(last);
  });
}

export const MOVES: readonly Instruction[] = [
  ...moves(0o200, 'MOVE', { times: PLAIN_TIMES, result: (_, word) => word }),
  ...moves(0o204, 'MOVS', { times: PLAIN_TIMES, result: (_, word) => swapped(word) }),
  ...moves(0o210, 'MOVN', { times: NEGATING_TIMES, result: (m, word) => negate(m, word) }),
  ...moves(0o214, 'MOVM', { times: NEGATING_TIMES, result: magnitude }),
  instruction(0o250, 'EXCH', exchange),
  instruction(0o251, 'BLT', blockTransfer),
  ...halfWordMoves(0o500, 'L', 'L'),
  ...halfWordMoves(0o504, 'R', 'L'),
  ...halfWordMoves(0o540, 'R', 'R'),
  ...halfWordMoves(0o544, 'L', 'R'),
];
