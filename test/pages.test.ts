// Keeps the manual's links and lists true.

import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { Session } from '../runtime/index.js';

const root = join(import.meta.dirname, '..');
const read = (path) => readFileSync(join(root, path), 'utf8');
const manual = readdirSync(join(root, 'docs')).filter((name) => name.endsWith('.md'));
const prose = (path) => read(path).replace(/^```[\s\S]*?^```$/gm, '');
const linksIn = (path) =>
  [
    ...prose(path)
      .replace(/`[^`\n]*`/g, '')
      .matchAll(/\]\(([^):\s]+)\)/g),
  ].map(([, link]) => link);

function anchorsIn(path) {
  const headings = [...prose(path).matchAll(/^#+ (.*)$/gm)].map(([, heading]) => heading.toLowerCase());
  return headings.map((heading) => heading.replace(/[^\w -]/g, '').replaceAll(' ', '-'));
}

test.each(['README.md', 'examples/README.md', ...manual.map((name) => `docs/${name}`)])('links in %s', (page) => {
  const broken = linksIn(page).filter((link) => {
    const [file, anchor] = link.split('#');
    const path = file === '' ? page : join(dirname(page), file);
    return !existsSync(join(root, path)) || (anchor !== undefined && !anchorsIn(path).includes(anchor));
  });
  expect(broken).toEqual([]);
});

test('every page and every example is listed', () => {
  expect(linksIn('README.md')).toEqual(expect.arrayContaining(manual.map((name) => `docs/${name}`)));
  expect(['README.md', ...linksIn('examples/README.md')].sort()).toEqual(readdirSync(join(root, 'examples')).sort());
});

test('the architecture page lists the primitives', () => {
  const [, section] = read('docs/architecture.md').split('## Primitives');
  const listed = [...section.matchAll(/`(\w+)`/g)].map(([, name]) => name);
  const defined = [...new Session().system.registry.primitives.keys()].map(({ name }) => name);
  expect(listed.sort()).toEqual(defined.sort());
});
