// The playground's page: it joins the editor, the panes, the controls and the link.

import type { Diagnostic, Dialect } from '../../runtime/index.js';
import { PANES, type PaneName, type Program, type Row, type Spot } from '../messages.js';
import { Controls, setStatus } from './controls.js';
import { byId } from './dom.js';
import { Editor } from './editor.js';
import { Jobs } from './jobs.js';
import { fromFragment, type Saved, toFragment } from './link.js';
import { ListingPane } from './listing-pane.js';
import { OutputPane } from './output-pane.js';
import { showHint, showRule } from './rule-bar.js';

const WELCOME = `% The compiler is made of rules like these.
  Point at a line to see what it becomes. %

RULES OF MLISP ALSO =
  UNLESS <MLISP>:TEST THEN <MLISP>:X
    → (COND ((NOT :TEST) :X));

EXPR FACTORIAL(N);
  IF N = 0 THEN 1
  ELSE N * FACTORIAL(N - 1);

RULES OF SIMPLIFY =
  (PLUS :X 0) → <SIMPLIFY :X>,
  (TIMES :X 1) → <SIMPLIFY :X>,
  :X → :X;

PRINT FACTORIAL(20);
UNLESS 1 > 2 THEN
  PRINT SIMPLIFY('(TIMES (PLUS A 0) 1));
`;

/** How long typing must pause before the program is compiled again. */
const PAUSE_MILLISECONDS = 250;

const language = byId<HTMLSelectElement>('language');
const optimise = byId<HTMLInputElement>('optimise');
const examples = byId<HTMLSelectElement>('examples');

let compilerSaid: readonly Diagnostic[] = [];
let timer: ReturnType<typeof setTimeout> | undefined;
let pointedLine = 0;

const chosen = (spot: Spot): void => editor.goTo(spot);
const editor: Editor = new Editor(byId('editor'), { changed, pointed: pointAtSource });
const output = new OutputPane(byId('output'), { chosen, pointed: (spot) => light([spot.line], spot) });
const panes = PANES.map((name) => new ListingPane(byId(name), { chosen, pointed: (row) => pointAtRow(name, row) }));
const compiler = new Jobs((message) => setStatus(`The system failed: ${message}`));
const controls = new Controls({
  program,
  output,
  reached: (spot) => light(spot ? [spot.line] : [], spot),
  reported: (diagnostics) => mark([...compilerSaid, ...diagnostics]),
});

/** A language is a dialect and the ending of a file's name. */
function program(): Program {
  const [dialect, ending] = language.value.split('.');
  return { text: editor.text, name: `program.${ending}`, dialect: dialect as Dialect, optimise: optimise.checked };
}

function changed(): void {
  controls.reset();
  compiler.stop();
  examples.value = '';
  document.body.ariaBusy = 'true';
  clearTimeout(timer);
  timer = setTimeout(compile, PAUSE_MILLISECONDS);
}

function compile(): void {
  clearTimeout(timer);
  const linked = toFragment({ text: editor.text, language: language.value, optimise: optimise.checked }).then(
    (fragment) => history.replaceState(null, '', fragment),
  );
  compiler.start({ job: 'list', program: program() }, ({ rows, diagnostics }) => {
    for (const [i, name] of PANES.entries()) panes[i].show(rows[name]);
    compilerSaid = diagnostics;
    pointedLine = 0;
    mark(diagnostics);
    showHint();
    void linked.finally(() => document.body.removeAttribute('aria-busy'));
    return false;
  });
}

function mark(diagnostics: readonly Diagnostic[]): void {
  const key = ({ place, message }: Diagnostic): string => `${place?.line}:${place?.column} ${message}`;
  const distinct = [...new Map(diagnostics.map((diagnostic) => [key(diagnostic), diagnostic])).values()];
  editor.mark(distinct, program().name);
  const worst = distinct.findLast(({ severity }) => severity === 'error') ?? distinct[0];
  const problem = byId('problem');
  problem.className = worst?.severity ?? '';
  problem.textContent = worst ? `${worst.place ? `Line ${worst.place.line}: ` : ''}${worst.message}` : '';
}

/** Lights the counterparts in every pane. The rule bar is left to the caller if a row is the origin. */
function light(lines: readonly number[], spot?: Spot, origin?: PaneName | 'source', ruleLine?: number): void {
  pointedLine = origin === 'source' ? lines[0] : 0;
  editor.light(lines, spot, ruleLine, origin !== 'source');
  output.light(lines);
  const [lisp] = panes.map((pane, i) => pane.light(lines, spot, PANES[i] === origin));
  if (origin !== undefined && origin !== 'source') return;
  const row = lisp.find(({ rule, spot }) => rule !== undefined && spot?.line === lines[0]) ?? lisp[0];
  if (row === undefined) showHint();
  else showRule('lisp', row, editor.text);
}

function pointAtSource(line: number): void {
  if (line !== pointedLine) light([line], undefined, 'source');
}

function pointAtRow(pane: PaneName, row: Row): void {
  light(row.lines, row.spot, pane, row.rule?.file === undefined ? row.rule?.line : undefined);
  showRule(pane, row, editor.text);
}

function open(saved: Saved): void {
  language.value = saved.language;
  if (language.selectedIndex < 0) language.selectedIndex = 0;
  optimise.checked = saved.optimise;
  editor.text = saved.text;
  output.show([]);
  compile();
}

async function followLink(): Promise<void> {
  const welcome = { text: WELCOME, language: '', optimise: true };
  try {
    open((await fromFragment(location.hash)) ?? welcome);
  } catch {
    open(editor.text === '' ? welcome : { ...program(), language: language.value });
    setStatus('The program in this link is damaged');
  }
}

const ACTIONS: readonly [button: string, key: string, action: () => void][] = [
  ['run', 'Control+Enter', () => controls.run()],
  ['stop', 'Control+.', () => controls.stop()],
  ['back', 'Shift+F8', () => controls.back()],
  ['step', 'F8', () => controls.step()],
  ['line', 'F9', () => controls.nextLine()],
];

for (const [id, key, action] of ACTIONS) {
  Object.assign(byId(id), { title: key.replace('Control', 'Ctrl'), ariaKeyShortcuts: key, onclick: action });
}
addEventListener('keydown', (event) => {
  const pressed = `${event.ctrlKey || event.metaKey ? 'Control+' : event.shiftKey ? 'Shift+' : ''}${event.key}`;
  const action = ACTIONS.find(([, key]) => key === pressed)?.[2];
  if (action !== undefined) event.preventDefault();
  action?.();
});

examples.append(...EXAMPLES.map(({ name }) => new Option(name, name)));
examples.addEventListener('change', () => {
  const example = EXAMPLES.find(({ name }) => name === examples.value);
  if (example === undefined) return;
  const { name, text, dialect } = example;
  const ending = dialect === 'lisp15' || name.endsWith('.lsp') ? 'lsp' : 'l70';
  open({ text, language: `${dialect}.${ending}`, optimise: optimise.checked });
  examples.value = name;
});
for (const setting of [language, optimise]) setting.addEventListener('change', changed);
byId('input').addEventListener('input', () => controls.reset());
addEventListener('hashchange', followLink);
void followLink();
