import { attentionCount, attentionView } from './attention-view';
import { type Child, find, redraw } from './dom';
import { eventsView, eventView } from './event-views';
import { onKey } from './keyboard';
import { watch } from './live';
import { ordersView, orderView } from './order-views';
import { card, empty, hrefOf, type ViewContext } from './parts';
import { searchView } from './search-view';
import { sourcesView } from './sources-view';

const VIEWS = new Map<string, { readonly section: string; readonly draw: (context: ViewContext) => Child }>([
  ['events', { section: 'events', draw: eventsView }],
  ['event', { section: 'events', draw: eventView }],
  ['orders', { section: 'orders', draw: ordersView }],
  ['order', { section: 'orders', draw: orderView }],
  ['attention', { section: 'attention', draw: attentionView }],
  ['sources', { section: 'sources', draw: sourcesView }],
  ['search', { section: 'search', draw: searchView }],
]);

let sources: readonly string[] = [];
let flags = '';
let currentView = new AbortController();

/** Shows the view that the URL's fragment names, as `#/view?query`. */
function route(): void {
  currentView.abort();
  currentView = new AbortController();
  const [, name = 'events', search] = /^#\/([^?]+)\??(.*)$/s.exec(location.hash) ?? [];
  const query = new URLSearchParams(search);
  const view = VIEWS.get(name);
  document.title = `${query.get('id') ?? name} · payhook`;
  for (const link of document.querySelectorAll('nav a'))
    link.ariaCurrent = link.getAttribute('href') === `#/${view?.section}` ? 'page' : null;

  const main = find('main');
  const focusedName = document.activeElement?.getAttribute('name');
  // "Show more" redraws the same list, and must not lose the reader's place in it.
  main.style.minHeight = query.has('limit') ? `${main.offsetHeight}px` : '';
  redraw(
    main,
    view?.draw({ query, sources, flags, signal: currentView.signal }) ?? card(null, empty('There is no such page.')),
  );
  (main.querySelector<HTMLElement>(`[name="${focusedName}"]`) ?? main).focus({ preventScroll: true });
}

function switchTheme(): void {
  const { dataset } = document.documentElement;
  const dark = dataset.theme ? dataset.theme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
  dataset.theme = dark ? 'light' : 'dark';
  localStorage.setItem('theme', dataset.theme);
}

function search(event: Event): void {
  event.preventDefault();
  const { value: text } = find('#search input') as HTMLInputElement;
  if (text.trim()) location.hash = hrefOf('search', { text });
}

const theme = localStorage.getItem('theme');
if (theme) document.documentElement.dataset.theme = theme;
find('#theme').addEventListener('click', switchTheme);
find('#search').addEventListener('submit', search);
addEventListener('keydown', onKey);
addEventListener('hashchange', route);

void watch({ name: 'stack', everyMs: 60_000 }, (stack) => {
  sources = stack.sources;
  flags = stack.flags;
  redraw(find('#stack'), stack.title.replace(/^the /, ''));
  // `route` moves the focus, but the user may be typing a search already.
  const focusedSearchBox = document.querySelector<HTMLElement>('#search input:focus');
  route();
  focusedSearchBox?.focus();
});
void watch({ name: 'attention', everyMs: 20_000 }, (answer) => {
  const count = attentionCount(answer);
  Object.assign(find('#attention-count'), { textContent: String(count), hidden: count === 0 });
});
