// A pane of LISP, ML or LAP. To the keyboard and to a screen reader it is a list box.

import type { Row, Spot } from '../messages.js';
import { element, reveal } from './dom.js';

const MOVES: Readonly<Record<string, number>> = {
  ArrowDown: 1,
  ArrowUp: -1,
  PageDown: 15,
  PageUp: -15,
  End: Number.POSITIVE_INFINITY,
  Home: Number.NEGATIVE_INFINITY,
};

export interface ListingEvents {
  pointed(row: Row): void;
  chosen(spot: Spot): void;
}

export class ListingPane {
  private rows: readonly Row[] = [];
  private elements: HTMLElement[] = [];
  private lit: HTMLElement[] = [];
  private active = -1;

  constructor(
    private readonly pane: HTMLElement,
    private readonly events: ListingEvents,
  ) {
    const under = ({ target }: Event): number =>
      this.elements.indexOf((target as Element).closest('.row') as HTMLElement);
    pane.addEventListener('mousemove', (event) => under(event) === this.active || this.point(under(event)));
    pane.addEventListener('click', (event) => this.point(under(event)));
    pane.addEventListener('dblclick', () => this.choose());
    pane.addEventListener('keydown', (event) => this.press(event));
  }

  show(rows: readonly Row[]): void {
    this.rows = rows;
    this.elements = rows.map(({ text, kind }, i) => {
      const [, before, operator = '', after = ''] = /^(\s*\(+)([^\s()]+)(.*)$/s.exec(text) ?? ['', text];
      const row = element('div', `row ${kind}`, before, element('b', '', operator), after);
      return Object.assign(row, { id: `${this.pane.id}-${i}`, role: text === '' ? 'none' : 'option' });
    });
    const all = document.createDocumentFragment();
    for (const row of this.elements) all.append(row);
    this.pane.replaceChildren(all);
    this.lit = [];
    this.select(-1);
  }

  /** Lights what came from these lines, and more brightly what came from this very spot. Gives those rows. */
  light(lines: readonly number[], spot: Spot | undefined, isOrigin: boolean): Row[] {
    for (const row of this.lit) row.classList.remove('lit', 'exact');
    if (!isOrigin) this.select(-1);
    const isExact = (i: number): boolean =>
      spot !== undefined && this.rows[i].spot?.line === spot.line && this.rows[i].spot?.column === spot.column;
    const found = [...this.rows.keys()].filter((i) => this.rows[i].lines.some((line) => lines.includes(line)));
    this.lit = found.map((i) => this.elements[i]);
    for (const i of found) this.elements[i].classList.add(isExact(i) ? 'exact' : 'lit');
    const exact = found.filter(isExact);
    const best = exact.length > 0 ? exact : found;
    if (best.length > 0 && !isOrigin) reveal(this.pane, this.elements[best[0]]);
    return best.map((i) => this.rows[i]);
  }

  private point(index: number): void {
    if (index < 0 || this.rows[index].text === '') return;
    this.select(index);
    this.events.pointed(this.rows[index]);
  }

  private select(index: number): void {
    this.elements[this.active]?.removeAttribute('aria-selected');
    this.active = index;
    this.elements[index]?.setAttribute('aria-selected', 'true');
    if (index < 0) this.pane.removeAttribute('aria-activedescendant');
    else this.pane.setAttribute('aria-activedescendant', this.elements[index].id);
  }

  private choose(): void {
    const spot = this.rows[this.active]?.spot;
    if (spot !== undefined) this.events.chosen(spot);
  }

  /** The first arrow goes to what is lit already. */
  private press(event: KeyboardEvent): void {
    const move = MOVES[event.key];
    const isPlain = !(event.ctrlKey || event.metaKey || event.altKey);
    if (!isPlain || this.rows.length === 0 || (move === undefined && event.key !== 'Enter')) return;
    event.preventDefault();
    if (move === undefined) return this.choose();
    const wanted = this.active < 0 && Number.isFinite(move) ? this.elements.indexOf(this.lit[0]) : this.active + move;
    const index = Math.max(0, Math.min(wanted, this.rows.length - 1));
    this.point(this.rows[index].text === '' ? index + Math.sign(move) : index);
    reveal(this.pane, this.elements[this.active], 8);
  }
}
