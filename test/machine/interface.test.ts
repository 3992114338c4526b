// What the host sees of the machine, its instruction table and its disassembler.

import { describe, expect, it } from 'vitest';
import { disassemble, nominalTime } from '../../pdp10/disassembler.js';
import { instructionFor, mnemonicOf, opcodeOf } from '../../pdp10/machine/instructions.js';
import { type Engine, Pdp10 } from '../../pdp10/machine/pdp10.js';
import { wordOf } from './support.js';

describe('memory', () => {
  it('is reached by words and by halves', () => {
    const cpu = new Pdp10();
    cpu.writeHalves(0o777777, 0o765432, 0o123456);
    expect([cpu.read(0o777777), cpu.left(0o777777), cpu.right(0o777777)]).toEqual([
      0o765432_123456, 0o765432, 0o123456,
    ]);
  });

  it('is dumped and loaded as 64-bit little-endian words', () => {
    const cpu = new Pdp10();
    cpu.write(0o100, 2 ** 35 + 1);
    expect([...cpu.dump(0o100, 0o101)]).toEqual([1, 0, 0, 0, 8, 0, 0, 0]);
    cpu.load(0o200, new Uint8Array(8).fill(0xff));
    expect(cpu.read(0o200)).toBe(2 ** 36 - 1);
  });

  it('belongs to one machine, of which there may be hundreds', () => {
    const machines = Array.from({ length: 300 }, () => new Pdp10());
    machines[0].write(1, 1);
    expect(machines.filter((cpu) => cpu.read(1) !== 0)).toHaveLength(1);
  });
});

describe('bad arguments', () => {
  const cpu = new Pdp10();
  it.each<[string, () => unknown]>([
    ['address must be an integer from 0 to 262143, not 262144', () => cpu.read(2 ** 18)],
    ['word must be an integer from 0 to 68719476735, not -1', () => cpu.write(0, -1)],
    ['left half must be an integer from 0 to 262143, not 0.5', () => cpu.writeHalves(0, 0.5, 0)],
    ['pc must be an integer from 0 to 262143, not NaN', () => Object.assign(cpu, { pc: Number.NaN })],
    ['from must be an integer from 0 to 1, not 2', () => cpu.dump(2, 1)],
    ['the number of words must be an integer from 0 to 1, not 2', () => cpu.load(0o777777, new Uint8Array(16))],
    ['limit must be an integer from 0 to 9007199254740991, not -1', () => cpu.run(-1)],
    ['engine must be one of auto, interpreter, translator, not jit', () => new Pdp10({ engine: 'jit' as Engine })],
  ])('%s', (message, call) => {
    expect(call).toThrow(new RangeError(message));
  });
});

describe('the instruction table', () => {
  it('describes every opcode below the in-out instructions, and names each once', () => {
    for (let opcode = 0; opcode < 0o1000; opcode++) {
      expect(instructionFor(opcode) !== undefined).toBe(opcode < 0o700);
      const mnemonic = mnemonicOf(opcode);
      if (mnemonic) expect(opcodeOf(mnemonic)).toBe(opcode);
    }
    expect([opcodeOf('HLRZ'), opcodeOf('TSCE'), opcodeOf('ADJSP')]).toEqual([0o554, 0o653, undefined]);
  });
});

describe('a listing', () => {
  it.each([
    ['MOVE 1,2000', 2175],
    ['MOVE 1,2', 1815],
    ['MOVE 1,-2(17)', 2470],
    ['MOVEI 1,@(3)', 2620],
    ['PUSHJ 17,1010', 2985],
    ['POPJ 17,0', 2940],
    ['JRST 1000', 1325],
    ['LSH 1,3', 2250],
    ['IMULI 1,5', 8070],
    ['IDIV 1,2000', 14320],
    ['UUO001 2,3', 2305],
    ['0,,17', 2305],
    ['777777,,777777', 0],
  ])('shows %s taking %i ns', (text, time) => {
    expect([disassemble(wordOf(text)), nominalTime(wordOf(text))]).toEqual([text, time]);
  });
});
