// docs/functions.md and the library must list the same functions. A function is listed by naming it in the
// first column of a table; the section on special forms names what the compiler, not the library, provides.

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Session } from '../runtime/index.js';

const page = readFileSync(`${import.meta.dirname}/../docs/functions.md`, 'utf8');
const sections = page.split(/^## /m).filter((section) => !section.startsWith('Special forms'));
const firstColumns = sections.flatMap((section) => section.match(/^\| .*? \|/gm) ?? []);
const listed = new Set(
  firstColumns.flatMap((column) => [...column.matchAll(/`([A-Z*][^`( ]*)[^`]*`/g)].map(([, name]) => name)),
);
const builtIn = new Set(new Session().system.library.all.map(({ name }) => name).filter((name) => name[0] !== '_'));

test('every built-in function is in the manual', () => {
  expect([...builtIn].filter((name) => !listed.has(name))).toEqual([]);
});

test('every function in the manual is built in', () => {
  expect([...listed].filter((name) => !builtIn.has(name))).toEqual([]);
});
