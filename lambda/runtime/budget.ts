/** A rate limit that allows at most `limit` to be spent in any period of `windowMs`. */
export class Budget {
  private spent: { readonly at: number; readonly amount: number }[] = [];

  constructor(
    private readonly limit: number,
    private readonly windowMs: number,
  ) {}

  /** Spends the amount if it fits. Otherwise it spends nothing and returns false. */
  spend(amount: number, now: number): boolean {
    this.spent = this.spent.filter(({ at }) => at > now - this.windowMs);
    const fits = this.spent.reduce((sum, entry) => sum + entry.amount, amount) <= this.limit;
    if (fits) this.spent.push({ at: now, amount });
    return fits;
  }
}
