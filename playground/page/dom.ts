// Programs and their output reach the page only through these, and so only as text.

export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

export function element(tag: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const made = document.createElement(tag);
  if (className !== '') made.className = className;
  made.append(...children);
  return made;
}

/** Scrolls a pane, and never the page, so that one of its children can be seen. */
export function reveal(pane: HTMLElement, child: HTMLElement, margin: number = pane.clientHeight / 3): void {
  const top = child.offsetTop - pane.scrollTop;
  if (top < 0) pane.scrollTop = child.offsetTop - margin;
  else if (top + child.offsetHeight > pane.clientHeight)
    pane.scrollTop = child.offsetTop + child.offsetHeight - pane.clientHeight + margin;
}
