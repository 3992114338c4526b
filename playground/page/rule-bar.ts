// Names the rule that built what is pointed at, and quotes it.

import type { PaneName, Row, RuleName } from '../messages.js';
import { byId, element } from './dom.js';

const LONGEST_RULE = 6;

const WITHOUT_RULE: Readonly<Record<PaneName, string>> = {
  lisp: 'No rule built this: it is as it was read, or as a table was translated.',
  ml: 'No rule built this: it comes from resolving scopes or from the optimiser.',
  lap: 'No rule built this: it comes from the register allocator.',
};

/** From its first line to the one that ends it. */
function ruleText({ file, line }: RuleName, program: string): string {
  const lines = (file === undefined ? program : (TABLE_FILES[file] ?? '')).split('\n').slice(line - 1);
  const last = lines.findIndex((text, i) => /(?<!')[,;]\s*(%.*%)?$/.test(text) || i === LONGEST_RULE);
  return lines
    .slice(0, last + 1 || 1)
    .join(' ')
    .replace(/\s+/g, ' ')
    .trim();
}

export function showRule(pane: PaneName, { rule, kind }: Row, program: string): void {
  if (rule === undefined) return showHint(kind === 'code' ? WITHOUT_RULE[pane] : undefined);
  const place = rule.file === undefined ? `your rule, line ${rule.line}` : `${rule.file}:${rule.line}`;
  const name = element('span', 'table', rule.table);
  byId('rule').replaceChildren(name, element('span', 'place', place), element('code', '', ruleText(rule, program)));
}

export function showHint(text: string = 'Point at a line in any pane to see its counterparts and its rule.'): void {
  byId('rule').replaceChildren(element('span', 'place', text));
}
