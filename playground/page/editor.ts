// The source pane. Tab is left to the browser, so that the keyboard can always move on.

import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { bracketMatching } from '@codemirror/language';
import { lintGutter, type Diagnostic as Marker, setDiagnostics } from '@codemirror/lint';
import { type Range, StateEffect, StateField } from '@codemirror/state';
import { Decoration, type DecorationSet, EditorView, keymap, lineNumbers } from '@codemirror/view';
import type { Diagnostic } from '../../runtime/index.js';
import type { Spot } from '../messages.js';
import { highlighting } from './highlighting.js';

const TOKEN = /^(?:[\p{L}\p{N}_]+|.?)/u;

const setLights = StateEffect.define<DecorationSet>();
const lights = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (lit, change) =>
    change.effects.findLast((effect) => effect.is(setLights))?.value ?? (change.docChanged ? Decoration.none : lit),
  provide: (field) => EditorView.decorations.from(field),
});

export interface EditorEvents {
  changed(): void;
  /** The mouse or the cursor has come to a line. */
  pointed(line: number): void;
}

export class Editor {
  private readonly view: EditorView;

  constructor(parent: HTMLElement, events: EditorEvents) {
    const lineAt = (offset: number): number => this.view.state.doc.lineAt(offset).number;
    const extensions = [
      lintGutter(),
      lineNumbers(),
      history(),
      bracketMatching(),
      highlighting,
      lights,
      EditorView.lineWrapping,
      keymap.of([...defaultKeymap.filter(({ key }) => key !== 'Mod-Enter'), ...historyKeymap]),
      EditorView.contentAttributes.of({ 'aria-label': 'Source' }),
      EditorView.updateListener.of(({ docChanged, selectionSet, state }) => {
        if (docChanged) events.changed();
        else if (selectionSet) queueMicrotask(() => events.pointed(lineAt(state.selection.main.head)));
      }),
      EditorView.domEventHandlers({
        mousemove: (event, view) =>
          void (event.buttons === 0 && events.pointed(lineAt(view.posAtCoords(event, false)))),
      }),
    ];
    this.view = new EditorView({ parent, extensions });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** This is an edit like any other, so it can be undone. */
  set text(insert: string) {
    const changes = { from: 0, to: this.view.state.doc.length, insert };
    this.view.dispatch({ changes, selection: { anchor: 0 }, scrollIntoView: true });
  }

  goTo(spot: Spot): void {
    this.view.dispatch({ selection: { anchor: this.tokenAt(spot).from }, scrollIntoView: true });
    this.view.focus();
  }

  light(lines: readonly number[], spot: Spot | undefined, ruleLine: number | undefined, scroll: boolean): void {
    const { doc } = this.view.state;
    const whole = (line: number, name: string): Range<Decoration>[] =>
      line >= 1 && line <= doc.lines ? [Decoration.line({ class: name }).range(doc.line(line).from)] : [];
    const ranges = [...lines.flatMap((line) => whole(line, 'lit')), ...whole(ruleLine ?? 0, 'rule-line')];
    const token = spot && this.tokenAt(spot);
    if (token && token.to > token.from) ranges.push(Decoration.mark({ class: 'exact' }).range(token.from, token.to));
    this.view.dispatch({ effects: setLights.of(Decoration.set(ranges, true)) });
    if (!token || !scroll) return;
    // The editor's own scrolling would move the whole page on a narrow screen.
    const [{ top, bottom }, pane] = [this.view.lineBlockAt(token.from), this.view.scrollDOM];
    if (top < pane.scrollTop || bottom > pane.scrollTop + pane.clientHeight)
      pane.scrollTop = top - pane.clientHeight / 3;
  }

  /** One in another file, such as a library, is shown at the nearest call in this one. */
  mark(diagnostics: readonly Diagnostic[], file: string): void {
    const markers = diagnostics.map(({ severity, message, place, notes, calls }): Marker => {
      const spot = [place, ...[...notes, ...calls].map((remark) => remark.place)].find((each) => each?.file === file);
      return { severity, message, ...this.tokenAt(spot ?? { line: 1, column: 1 }) };
    });
    this.view.dispatch(setDiagnostics(this.view.state, markers));
  }

  private tokenAt({ line, column }: Spot): { from: number; to: number } {
    const { doc } = this.view.state;
    const { from, text } = doc.line(Math.min(line, doc.lines));
    const before = Array.from(text)
      .slice(0, column - 1)
      .join('').length;
    return { from: from + before, to: from + before + (TOKEN.exec(text.slice(before))?.[0].length ?? 0) };
  }
}
