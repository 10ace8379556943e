import { adyen } from './adyen/adyen';
import { ebp } from './ebp';
import { eximbay } from './eximbay';
import { eximpe } from './eximpe';
import { describedProvider } from './kit/described';
import type { Description } from './kit/description';
import type { Provider } from './kit/provider';
import { paddle } from './paddle/paddle';
import { razorpay } from './razorpay';
import { square } from './square';
import { stripe } from './stripe/stripe';

/** The providers that are deployed as sources if the configuration lists none. */
export const FIRST_PROVIDERS = { ebp, eximpe, eximbay } satisfies Record<string, Provider>;

export const PROVIDERS = {
  ...FIRST_PROVIDERS,
  stripe,
  adyen,
  razorpay,
  paddle,
  square,
} satisfies Record<string, Provider>;
export type ProviderName = keyof typeof PROVIDERS;

/** Finds a built-in provider, or else one that the user has described. Returns undefined if there is neither. */
export function providerNamed(
  name: string,
  descriptions: Readonly<Record<string, Description>> = {},
): Provider | undefined {
  if (Object.hasOwn(PROVIDERS, name)) return PROVIDERS[name as ProviderName];
  const description = Object.hasOwn(descriptions, name) ? descriptions[name] : undefined;
  if (!description) return undefined;
  const provider = describedProvider(name, description);
  return {
    ...provider,
    unprovenIdPath: description.id,
    // A source of a user's description accepts these two settings, whatever the rules are.
    defaults: { ...provider.defaults, currency: undefined, processing: false },
  };
}
