// Limits, stops, and code that changes or moves while it is hot, on every engine.

import { describe, expect, it } from 'vitest';
import { assemble, loadProgram } from '../../bench/machine/assemble.js';
import { KERNELS } from '../../bench/machine/kernels.js';
import { Pdp10 } from '../../pdp10/machine/pdp10.js';
import { ENGINES, firstDifference, machineWith, registersOf, wordOf } from './support.js';

describe.each(ENGINES)('engine %s', { timeout: 60_000 }, (engine) => {
  /** Runs to the HALT, and checks that the interpreter ends in the same state. */
  function runToHalt(source: string): Pdp10 {
    const [{ cpu }, { cpu: reference }] = [machineWith(engine, source), machineWith('interpreter', source)];
    expect([cpu.run(), reference.run()]).toEqual(['halt', 'halt']);
    expect(registersOf(cpu)).toEqual(registersOf(reference));
    expect(firstDifference(cpu, reference)).toBeUndefined();
    return cpu;
  }

  it.each(KERNELS)('runs the $name kernel', (kernel) => {
    const rounds = Math.ceil(kernel.rounds / 1000);
    expect(runToHalt(kernel.source(rounds)).read(1)).toBe(kernel.result(rounds));
  });

  it('halts with the PC at the effective address', () => {
    const { cpu } = machineWith(engine, 'MOVEI 1,5 \n HALT 100(1)');
    expect(cpu.run()).toBe('halt');
    expect(registersOf(cpu)).toEqual({ pc: 0o105, flags: 0, instructions: 2, nanoseconds: 2945, stoppedAt: 0o1001 });
  });

  it('runs exactly as many instructions as the limit allows', () => {
    const { cpu } = machineWith(engine, 'loop: ADDI 1,1 \n ADDI 1,1 \n AOJA 1,loop');
    let total = 0;
    for (const limit of [0, 1, 2, 3, 100, 99_999, 100_000, 100_001, 1, 4000, 1_000_003, 2]) {
      total += limit;
      expect(cpu.run(limit)).toBe('limit');
      expect([cpu.instructions, cpu.read(1), cpu.pc]).toEqual([total, total, 0o1000 + (total % 3)]);
    }
  });

  it('stops after a push that overflows, if asked to', () => {
    const source = 'MOVE 17,stack \n call: PUSHJ 17,call \n stack: -20000.,,2000';
    const { cpu, labels } = machineWith(engine, source);
    cpu.trapPushdown = true;
    expect(cpu.run()).toBe('pushdown');
    expect([cpu.stoppedAt, cpu.left(0o17), cpu.right(cpu.right(0o17))]).toEqual([labels.call, 0, labels.stack]);
    expect(cpu.instructions).toBe(20_001);
    expect(machineWith(engine, source).cpu.run(30_000)).toBe('limit');
  });

  it.each([
    ['an in-out instruction', '700200,,0'],
    ['an endless indirect address', 'MOVE 1,@.'],
    ['an endless byte pointer', 'LDB 1,.+1 \n 20,,.'],
    ['an endless XCT', 'XCT .'],
    ['a UUO with no handler', 'UUO001 0'],
  ])('refuses %s', (_, source) => {
    const { cpu } = machineWith(engine, `JFCL 0 \n ${source}`);
    expect(cpu.run()).toBe('illegal');
    expect(registersOf(cpu)).toEqual({ pc: 0o1001, flags: 0, instructions: 1, nanoseconds: 1325, stoppedAt: 0o1001 });
  });

  it('returns from a short subroutine to wherever its return address has come to point', () => {
    const cpu = runToHalt(`
            MOVE 17,stack
            MOVEI 2,30000.
      loop: PUSHJ 17,odd
            ADDI 1,1
            JSP 4,count
            SOJG 2,loop
            HALT 0
      odd:  TRNE 2,1
            AOS 0(17)
            POPJ 17,0
      count: MOVE 5,2
      halve: ADDI 3,1
            LSH 5,-14.
            JUMPN 5,halve
            JRST 0(4)
      stack: -100,,2000`);
    expect([cpu.read(1), cpu.read(3)]).toEqual([15_000, 30_000 + (30_000 - 16_383)]);
  });

  it('sees a change to a short subroutine at each of its calls', () => {
    const cpu = runToHalt(`
            MOVEI 2,40000.
      loop: JSP 4,add
            JSP 4,add
            CAIN 2,10001.
            AOS add
            SOJG 2,loop
            HALT 0
      add:  ADDI 1,1
            JRST 0(4)`);
    expect(cpu.read(1)).toBe(2 * (30_000 + 2 * 10_000));
  });

  it('follows a loop that changes its next instruction each time round', () => {
    const cpu = runToHalt(`
            MOVEI 2,20000.
      loop: HRRM 2,add
      add:  ADDI 1,0
            SOJG 2,loop
            HALT 0`);
    expect(cpu.read(1)).toBe((20_000 * 20_001) / 2);
  });

  it('follows a BLT over hot code', () => {
    const cpu = runToHalt(`
            MOVEI 3,2
      pass: MOVEI 2,20000.
      loop: ADDI 1,1
            SOJG 2,loop
            MOVE 4,copy
            BLT 4,loop
            SOJG 3,pass
            HALT 0
      copy: new,,loop
      new:  ADDI 1,2`);
    expect(cpu.read(1)).toBe(60_000);
  });

  it('follows a change to the word that a hot XCT or UUO executes', () => {
    const cpu = runToHalt(`
            MOVE 4,slot
            MOVEM 4,41
            MOVEI 3,2
      pass: MOVEI 2,20000.
      loop: XCT slot
            UUO001 0
            SOJG 2,loop
            AOS slot
            AOS 41
            SOJG 3,pass
            HALT 0
      slot: ADDI 1,1`);
    expect(cpu.read(1)).toBe(120_000);
  });

  it('calls code in the accumulators from hot code', () => {
    const cpu = runToHalt(`
            MOVE 4,copy
            BLT 4,11
            MOVEI 2,20000.
      loop: JSP 3,10
            SOJG 2,loop
            HALT 0
      copy: body,,10
      body: ADDI 1,3
            JRST (3)`);
    expect(cpu.read(1)).toBe(60_000);
  });

  it.each([
    ['from the start', 'MOVEI 5,1'],
    ['only once it is hot', 'MOVEI 5,100'],
  ])('lets a computed address reach an accumulator %s', (_, start) => {
    runToHalt(`
            ${start}
            MOVEI 3,2
      pass: MOVEI 2,20000.
      loop: ADDI 1,1
            AOS (5)
            ADD 6,1
            ADD 6,(5)
            SOJG 2,loop
            MOVEI 5,1
            SOJG 3,pass
            HALT 0`);
  });

  it('sees what the host writes or loads over hot code', () => {
    const { cpu } = machineWith(engine, 'ADDI 1,1 \n JRST .-1');
    const original = cpu.dump(0o1000, 0o1002);
    cpu.run(100_000);
    cpu.write(0o1000, wordOf('ADDI 1,2'));
    cpu.run(100_000);
    cpu.load(0o1000, original);
    cpu.run(100_000);
    expect(cpu.read(1)).toBe(200_000);
  });

  it('runs one block after another at the same address', () => {
    const cpu = new Pdp10({ engine });
    for (let i = 1; i <= 300; i++) {
      loadProgram(cpu, assemble(`ADDI 1,${i}. \n HALT 0`));
      cpu.run();
    }
    expect(cpu.read(1)).toBe((300 * 301) / 2);
  });

  it('calls between routines that grow hot one after another', () => {
    const routines = [1, 2, 3, 4, 5, 6];
    const cpu = runToHalt(`
      MOVEI 17,4000
      ${routines.map((n) => `MOVEI 2,150000. \n PUSHJ 17,f${n} \n SOJG 2,.-1`).join('\n')}
      HALT 0
      ${routines.map((n) => `f${n}: PUSHJ 17,f${n - 1} \n POPJ 17,`).join('\n')}
      f0: AOJA 1,.+1
      POPJ 17,`);
    expect(cpu.read(1)).toBe(900_000);
  });
});
