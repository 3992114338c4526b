// Finishes the bundled command line: runs a typical program through it, and saves the bytecode that V8 made on the way.

import { copyFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { bundle, cache, load } from '../bin/launcher.js';

const TYPICAL = `
  RULES OF MLISP ALSO = TWICE <MLISP>:X → (TIMES 2 :X);
  RULES OF SIZE = () → 0, (:X ...) [X ≠ 'NOTHING] → <ADD1 <SIZE (...)>>, (... NOTHING ...) → 0;
  EXPR COUNT(N, L);
    BEGIN PRIVATE SUM;
      SUM ← 0;
      FOR NEW I ← 1 TO N DO SUM ← REMAINDER(SUM + (TWICE SIZE(I CONS L)), 1000);
      RETURN IF SUM < 0 ∨ NULL L THEN <"none", LAMBDA (); SUM> ELSE ALL({:L}@SIZE);
    END;
  COUNT(20000, '(A B C));
  PRINC "";`;

// The launcher reads the bundle a byte to a character, and the bundler leaves regular expressions unescaped.
const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
writeFileSync(bundle, readFileSync(bundle, 'utf8').replace(/[\u0080-\uffff]/g, escaped));
copyFileSync('generated/bulk.bin', new URL('cli.bulk', bundle));
rmSync(cache, { force: true });
const { script, main } = load();
const source = new URL('typical.l70', cache);
writeFileSync(source, TYPICAL);
await main(['run', fileURLToPath(source)]);
rmSync(source);
writeFileSync(cache, script.createCachedData());
