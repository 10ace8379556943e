import type { Page } from '../api';
import { type Child, h } from './dom';
import { hrefOf, note } from './parts';

const PAGE_ROWS = 50;

/** Builds a form that keeps its state in the URL, so that a filtered list can be shared. A null field takes text. */
export function filterForm(
  view: string,
  query: URLSearchParams,
  fields: Readonly<Record<string, readonly string[] | null>>,
): HTMLElement {
  const controls = Object.entries(fields).map(([label, choices]) => {
    const name = label.toLowerCase();
    const value = query.get(name) ?? '';
    const options = [...new Set(['', ...(choices ?? []), value])].map((choice) =>
      h('option', { value: choice }, choice.replaceAll('_', ' ') || 'any'),
    );
    const control = choices
      ? h('select', { name }, options)
      : h('input', { name, type: 'search', placeholder: 'any', spellcheck: 'false', autocomplete: 'off' });
    control.value = value;
    return { label, control };
  });
  const form = h(
    'form',
    { role: 'search' },
    controls.map(({ label, control }) => h('label', {}, label, control)),
    h('button', { name: 'apply' }, 'Filter'),
  );
  function apply(event: Event): void {
    event.preventDefault();
    location.hash = hrefOf(view, Object.fromEntries(controls.map(({ control }) => [control.name, control.value])));
  }
  form.addEventListener('submit', apply);
  for (const select of form.querySelectorAll('select')) select.addEventListener('change', apply);
  return form;
}

export function moreLink(view: string, query: URLSearchParams, { rows, more }: Page<unknown>): Child {
  const href = hrefOf(view, { ...Object.fromEntries(query), limit: String(rows.length + PAGE_ROWS) });
  return more && note(h('a', { href }, 'Show more'));
}
