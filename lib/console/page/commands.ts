import type { OrderKey } from '../../../lambda/domain/order';
import { shellWord } from '../../operator/wording/shell-word';
import { type Child, h } from './dom';
import { code } from './parts';

/** Shows a command to run in a terminal, with a button that copies it. */
export function command(text: string): Child {
  const button = h('button', { type: 'button', class: 'copy', 'aria-label': `Copy: ${text}` }, 'Copy');
  button.addEventListener('click', async () => {
    try {
      await navigator.clipboard.writeText(text);
      button.textContent = 'Copied';
    } catch {
      button.textContent = 'Select it instead';
    }
    setTimeout(() => {
      button.textContent = 'Copy';
    }, 2000);
  });
  return [code(text), button];
}

export function amendCommand({ source, orderId }: OrderKey, change: string, flags: string): Child {
  return command(`payhook amend ${source} ${shellWord(orderId, 'ORDER_ID')} ${change} --note WHY${flags}`);
}

/** Only the shop knows what is due, so the amount is always a placeholder. So is the currency, unless one is given. */
export function checkCommand(reference: string, currency: string | undefined, flags: string): Child {
  const currencyWord = currency === undefined ? 'CODE' : shellWord(currency, 'CODE');
  return command(`payhook check ${shellWord(reference, 'NUMBER')} --due AMOUNT --currency ${currencyWord}${flags}`);
}
