// Runs the manual's examples: each ```l70 block, against the ```output block that follows it (or against
// silence). ```l70 continued goes on in the session of the block before; ```l70 sketch is not run.

import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { formatDiagnostic, Lisp70Error, Session } from '../runtime/index.js';

const root = `${import.meta.dirname}/..`;
const pages = ['README.md', ...readdirSync(`${root}/docs`, { recursive: true }).map((name) => `docs/${name}`)];

function transcript(programs) {
  let text = '';
  const warn = (diagnostic) => (text += `${formatDiagnostic(diagnostic)}\n`);
  const session = new Session({ output: (printed) => (text += printed), warn });
  for (const program of programs) {
    text = '';
    try {
      session.run(program, 'example.l70');
    } catch (error) {
      if (!(error instanceof Lisp70Error)) throw error;
      text += error.message;
    }
  }
  return text.trimEnd();
}

for (const page of pages.filter((name) => name.endsWith('.md'))) {
  const text = readFileSync(`${root}/${page}`, 'utf8');
  const blocks = [...text.matchAll(/^```(.*)\n([\s\S]*?)^```$/gm)];
  if (!blocks.some(([, kind]) => kind === 'l70')) continue;
  describe(page, () => {
    let earlier = [];
    blocks.forEach(({ 1: kind, 2: program, index }, i) => {
      if (kind !== 'l70' && kind !== 'l70 continued') return;
      const programs = kind === 'l70' ? [program] : [...earlier, program];
      earlier = programs;
      const expected = blocks[i + 1]?.[1] === 'output' ? blocks[i + 1][2].trimEnd() : '';
      test(`line ${text.slice(0, index).split('\n').length}`, () => expect(transcript(programs)).toBe(expected));
    });
  });
}
