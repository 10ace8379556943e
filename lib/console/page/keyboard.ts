function moveRow(step: number): void {
  const rows = [...document.querySelectorAll('main tbody tr')].filter((row) => row.querySelector('a'));
  const current = rows.findIndex((row) => row.contains(document.activeElement));
  rows[current < 0 ? 0 : current + step]?.querySelector('a')?.focus();
}

const openSection = (index: number) => (): void => document.querySelectorAll<HTMLElement>('nav a')[index]?.click();

const SHORTCUTS = new Map<string, () => void>([
  ['1', openSection(0)],
  ['2', openSection(1)],
  ['3', openSection(2)],
  ['4', openSection(3)],
  ['s', () => document.querySelector<HTMLElement>('#search input')?.focus()],
  ['/', () => document.querySelector<HTMLElement>('form select')?.focus()],
  ['j', () => moveRow(1)],
  ['k', () => moveRow(-1)],
]);

export function onKey(event: KeyboardEvent): void {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.target instanceof HTMLInputElement || event.target instanceof HTMLSelectElement) {
    if (event.key === 'Escape') event.target.blur();
    return;
  }
  const shortcut = SHORTCUTS.get(event.key);
  if (!shortcut) return;
  event.preventDefault();
  shortcut();
}
