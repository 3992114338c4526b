// Runs the examples that are not plain programs, in the pages about the tools. Each page has a folder of its own.
//   ```l70 file=NAME   is written to a file         ```console   "$ " lines are run by the shell
//   ```repl            is typed at the REPL         ```ts        is run, against the ```output block after it
// With UPDATE_DOCS=1, what the console and repl blocks show is brought up to date.

import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { afterAll, describe, expect, test } from 'vitest';
import { Session } from '../runtime/index.js';
import { Repl } from '../workbench/repl.js';

const root = join(import.meta.dirname, '..');

function shell(command, cwd, input = '') {
  const script = `lisp70() { "${process.execPath}" "${root}/bin/lisp70.js" "$@"; }; { ${command}; } 2>&1`;
  return spawnSync('sh', ['-c', script], { cwd, input, encoding: 'utf8' }).stdout;
}

/** What follows a "(debug) " prompt is the command's standard input. */
function replayConsole(block, folder) {
  return block
    .split(/^(?=\$ )/m)
    .map((part) => {
      const [command] = part.split('\n');
      const input = [...part.matchAll(/^\(debug\) (.*\n)/gm)].map(([, line]) => line).join('');
      return `${command}\n${shell(command.slice(2), folder, input)}`;
    })
    .join('');
}

function replayRepl(block) {
  let text = '';
  const write = (more) => (text += more);
  const repl = new Repl(new Session({ output: write }), { write, complain: (message) => write(`${message}\n`) });
  for (const [, line] of block.matchAll(/^(?:lisp70| {3}\.\.\.)> (.*)$/gm)) {
    write(`${repl.prompt}${line}\n`);
    repl.feed(line);
  }
  return text;
}

/** The lines of the compiler's own tables, and in a block marked "figures" all counts, may drift. */
function steady(text, kind) {
  const lines = text.replace(/\b(mlisp|operands|statements|compile|derived|ml|open|peephole)\.l70:\d+/g, '$1.l70');
  return kind.endsWith('figures') ? lines.replace(/[\d,.]*\d( [mµ]?s)?/g, '0').replace(/ +/g, ' ') : lines;
}

describe.each(['tutorial.md', 'workbench.md', 'library.md', 'command-line.md'])('%s', (page) => {
  const path = join(root, 'docs', page);
  let text = readFileSync(path, 'utf8');
  const blocks = [...text.matchAll(/^```(.*)\n([\s\S]*?)^```$/gm)];
  const folder = mkdtempSync(join(tmpdir(), 'lisp70-docs-'));
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(root, join(folder, 'node_modules', 'lisp70'));
  afterAll(() => rmSync(folder, { recursive: true }));

  blocks.forEach(({ 0: whole, 1: kind, 2: block, index }, i) => {
    const name = `line ${text.slice(0, index).split('\n').length}`;
    if (kind.startsWith('l70 file=')) writeFileSync(join(folder, kind.split('=')[1]), block);
    if (kind === 'ts') {
      test(name, () => {
        writeFileSync(join(folder, 'example.mjs'), transformSync(block, { loader: 'ts' }).code);
        expect(shell(`"${process.execPath}" example.mjs`, folder)).toBe(blocks[i + 1][2]);
      });
    }
    if (!/^(console|repl)/.test(kind)) return;
    test(name, () => {
      const actual = kind.startsWith('repl') ? replayRepl(block) : replayConsole(block, folder);
      if (!process.env.UPDATE_DOCS) return expect(steady(actual, kind)).toBe(steady(block, kind));
      text = text.replace(whole, () => `\`\`\`${kind}\n${actual}\`\`\``);
      writeFileSync(path, text);
    });
  });
});
