import { describe, expect, test } from 'vitest';
import { Session } from '../runtime/index.js';
import { printed } from './support.js';

test('100,000 live conses fit beside the library, with room to work', () => {
  const program = `
    L ← NIL;  FOR NEW I ← 1 TO 100000 DO L ← I CONS L;
    FOR NEW I ← 1 TO 20000 DO JUNK ← <I CAT "th", I>;
    PRINT <LENGTH(L), EVAL('(CAR L))>;`;
  expect(printed(program)).toBe('(100000 100000)');
});

test('the code of EVAL is reclaimed, on the machine and on the host', () => {
  const session = new Session();
  const { loader } = session.system;
  session.run('EXPR F(X, Y); X;');
  const routinesAfter = (count) => {
    session.run(`
      FOR NEW I ← 1 TO ${count} DO EVAL(<'F, <'QUOTE, <I, GENSYM()>>, <'LAMBDA, NIL, STR(I)>>);
      RECLAIM();`);
    session.run('RECLAIM();');
    return loader.loaded.size;
  };
  const [few, many] = [routinesAfter(10), routinesAfter(3000)];
  expect(many).toBeLessThan(few + 10);
  expect(session.evaluate('L ← FOR NEW I ← 1 TO 100000 COLLECT <I>; LENGTH(L);')).toBe(100000);
});

test('names that are made among short-lived strings do not take the room of conses', () => {
  const program = `
    FOR NEW I ← 1 TO 60000 DO IF REMAINDER(I, 500) = 0 THEN AT("N" CAT I) ELSE JUNK ← I CAT " is soon forgotten, as is this";
    PRINT LENGTH(FOR NEW I ← 1 TO 100000 COLLECT <I>);`;
  expect(printed(program)).toBe('100000');
});

test.each([
  ['an error', 'ERRSET(RUNAWAY(NIL), NIL); K ← <1>;'],
  ['an error in the same statement', 'BEGIN ERRSET(RUNAWAY(NIL), NIL); K ← <1> END;'],
  ['a long list', 'L ← NIL; FOR NEW I ← 1 TO 120000 DO L ← 1 CONS L; L ← NIL; K ← <1>;'],
])('a list that is made after %s has filled memory leaves room for arrays', (_, filling) => {
  const program = `EXPR RUNAWAY(L); RUNAWAY(1 CONS L); ${filling} PRINT <ARRAY_BOUNDS(NEW_ARRAY(50000)), K>;`;
  expect(printed(program)).toBe('(((1 . 50000)) (1))');
});

describe.each([true, false])('a full memory, optimised: %s', (optimise) => {
  const session = () => new Session({ optimise, maxInstructions: 100_000_000 });

  test.each([
    '1',
    'STR(1)',
    '0.5 * RANDOM(9)',
    'GENSYM()',
    'NEW_ARRAY(20)',
    'NEW_ARRAY(3000)',
    "EVAL(<'LAMBDA, NIL, 1>)",
  ])('of %s is soon reported, and the session goes on', (item) => {
    const filled = session();
    filled.run('L ← NIL;');
    for (let i = 0; i < 3; i++) expect(() => filled.run(`WHILE T DO L ← (${item}) CONS L;`)).toThrow('memory is full');
    expect(filled.evaluate('LENGTH(L) > 20;')).toBe(true);
    expect(filled.evaluate(`L ← NIL; LENGTH(FOR NEW I ← 1 TO 20 COLLECT <${item}>);`)).toBe(20);
  });

  test('of quoted names leaves the session usable', () => {
    const filled = session();
    filled.run('EXPR F(X); X + 1;');
    const names = Array.from({ length: 30000 }, (_, i) => `NAME${i}`);
    expect(() => filled.run(`'(${names.join(' ')});`)).toThrow('memory is full');
    expect(filled.evaluate('F(2);')).toBe(3);
  });

  test.each(['1 CONS L', '<L, L>'])('is reported for %s even if nothing reads the list', (longer) => {
    expect(() => session().run(`BEGIN PRIVATE L; WHILE T DO L ← ${longer} END;`)).toThrow('memory is full');
  });
});
