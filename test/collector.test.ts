// The same programs again with a collection at every allocation, so that a value which the collector cannot
// see is lost at once: in a choice point, on the trail, in a suspended process, or half loaded.

import { describe, expect, test } from 'vitest';
import { Session } from '../runtime/index.js';
import { casesIn } from './cases.js';
import { stress } from './support.js';

/** These allocate many thousands of times. */
const TOO_LONG =
  /exponential|more matches|add to itself|hundred thousand|deep data|take no stack|variables in loops|are collected/;

describe.each(['control', 'rules', 'extensions', 'core', 'numbers', 'data'])('%s', (group) => {
  const cases = casesIn(`${group}.cases`).filter(({ name, expected }) => expected.error === '' && !TOO_LONG.test(name));
  test.each(cases)('$name', ({ program, expected }) => {
    const session = stress(new Session());
    session.run(program);
    expect(session.output.trimEnd()).toBe(expected.out);
    expect(session.system.computer.get(session.system.computer.kernel._COLLECTIONS)).toBeGreaterThan(1);
  });
});
