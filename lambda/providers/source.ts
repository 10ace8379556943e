import type { OrderContext } from '../domain/order';
import type { Description } from './kit/description';
import type { Source } from './kit/provider';
import type { ReadSource } from './kit/reader';
import type { Settings } from './kit/settings';
import { providerNamed } from './registry';

/** A source's provider and the settings that differ from that provider's defaults. */
export interface SourceSettings extends Partial<Settings> {
  readonly provider: string;
}

export interface SourceContext {
  readonly descriptions?: Readonly<Record<string, Description>>;
  /** The source's own webhook URL. */
  readonly url?: string;
}

/** Builds a source from its settings. Returns undefined if there is no such provider. */
export function sourceOf(
  name: string,
  { provider: providerName, ...given }: SourceSettings,
  { descriptions, url }: SourceContext = {},
): Source | undefined {
  const provider = providerNamed(providerName, descriptions);
  return provider && { name, provider, settings: { ...provider.defaults, url, ...given } };
}

/**
 * Returns what an order takes from its source's configuration, or undefined if that is nothing. If the source has been
 * removed, the order keeps the context that is stored with it.
 */
export function contextOf(
  source: ReadSource | undefined,
  orderId: string,
  stored?: OrderContext,
): OrderContext | undefined {
  if (!source) return stored;
  const { provider, settings } = source;
  const context: OrderContext = {
    ...(settings.live === false && { test: true }),
    ...(provider.orderIdIsReference && { defaultReference: orderId }),
  };
  return Object.keys(context).length > 0 ? context : undefined;
}
