export type Child = Node | string | null | undefined | false | readonly Child[];
type Attributes = Readonly<Record<string, string | number | undefined>>;

/** Control characters and characters that reorder text are shown as escapes. Line ends and tabs stay. */
const INVISIBLE = /(?![\n\r\t])[\p{Cc}\p{Bidi_Control}]/gu;

/** Strings only ever become text nodes. */
function nodesOf(child: Child): (Node | string)[] {
  if (typeof child === 'string')
    return [child.replace(INVISIBLE, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`)];
  if (child instanceof Node) return [child];
  return child ? child.flatMap(nodesOf) : [];
}

function populate<T extends Element>(element: T, attributes: Attributes, children: Child): T {
  for (const [name, value] of Object.entries(attributes))
    if (value !== undefined) element.setAttribute(name, String(value));
  for (const node of nodesOf(children)) element.append(node);
  return element;
}

export function h<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[K] {
  return populate(document.createElement(tag), attributes, children);
}

export function svg(tag: string, attributes: Attributes, ...children: Child[]): SVGElement {
  return populate(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

export function find(selector: string): HTMLElement {
  const element = document.querySelector<HTMLElement>(selector);
  if (!element) throw new Error(`the page has no ${selector}`);
  return element;
}

/** Replaces the container's content. If a link had the focus and is still there, it gets the focus again. */
export function redraw(container: HTMLElement, content: Child): void {
  const hasFocus = container.contains(document.activeElement);
  const focusedHref = hasFocus ? document.activeElement?.getAttribute('href') : null;
  container.replaceChildren(...nodesOf(content));
  if (!focusedHref) return;
  const sameLink = [...container.querySelectorAll('a')].find((link) => link.getAttribute('href') === focusedHref);
  sameLink?.focus({ preventScroll: true });
}
