import { ebp, sums } from '../support/payloads';
import { identitiesOf } from './support/identities';
import { useRehearsal } from './support/rehearsal';
import { releasedAssembly } from './support/released';

describe.each([
  { file: 'template.json', notify: false, kept: 8 },
  { file: 'template-notify.json', notify: true, kept: 11 },
  { file: '0.2/template-notify.json', notify: true, kept: 12 },
  { file: '0.3/template-notify.json', notify: true, kept: 12 },
])('an upgrade from the released $file', ({ file, notify, kept }) => {
  const rehearsal = useRehearsal();
  const capture = ebp.captured('OLD-1', '2500');
  const before = {};

  beforeAll(async () => {
    const { store } = rehearsal;
    await rehearsal.deployAssembly(releasedAssembly(file, store.url));
    await rehearsal.setKey('ebp');
    await rehearsal.deliver('ebp', capture);
    before.order = await rehearsal.order('ebp', 'OLD-1', 'paid');
    before.identities = await identitiesOf(rehearsal);
    if (notify) [before.notifyKey] = await rehearsal.json('secret', 'show', 'notify');

    await rehearsal.deploy(notify ? { notify: { url: store.url } } : {});
  });

  test('replaces no table, queue, secret or API', async () => {
    expect(Object.keys(before.identities)).toHaveLength(kept);
    expect(await identitiesOf(rehearsal)).toMatchObject(before.identities);
  });

  test('keeps the key, the events and the orders', async () => {
    expect(await rehearsal.deliver('ebp', capture)).toMatchObject({ status: 200, result: 'duplicate' });
    expect(await rehearsal.json('order', 'ebp', 'OLD-1')).toEqual([before.order]);
  });

  test('still turns webhooks into orders', async () => {
    await rehearsal.deliver('ebp', ebp.refunded('OLD-1', 1000, 1));
    const { totals } = await rehearsal.order('ebp', 'OLD-1', 'partially_refunded');
    expect(totals).toEqual({ EUR: sums('25.00', '0.00', '10.00') });
  });

  if (notify) {
    test('still notifies the store, with the key that the store has', async () => {
      await rehearsal.deliver('ebp', ebp.captured('NEW-1', '700'));
      expect(await rehearsal.notification('NEW-1', before.notifyKey.key)).toMatchObject({ data: { status: 'paid' } });
    });
  }
});
