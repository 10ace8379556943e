import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { eventually, native } from '../support/built';
import { startCli } from '../support/cli';

function chromiumPath() {
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) =>
    ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)),
  );
  const found = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (!found) throw new Error('These tests need Chromium on PATH, or its path in CHROMIUM.');
  return found;
}

const CHROMIUM_ARGS = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-quic',
  '--no-first-run',
];

/**
 * Serves the stack's console, and gives each test a new page through `onPage`. A test fails if its page throws, breaks
 * the content security policy or asks another server.
 */
export function useConsole(stack, onPage) {
  let served;
  let url;
  let browser;
  let page;
  let pageErrors;

  beforeAll(async () => {
    served = startCli(['console', '--port', '0', '--local', '--data', stack.data]);
    url = (await eventually(() => served.stdout)).trim();
    browser = await native('playwright-core').chromium.launch({ executablePath: chromiumPath(), args: CHROMIUM_ARGS });
  });
  afterAll(() => Promise.all([browser?.close(), served.stop()]));

  beforeEach(async () => {
    pageErrors = [];
    page = await browser.newPage();
    page.on('pageerror', (error) => pageErrors.push(error.message));
    page.on('console', (message) => /Content Security|Trusted/.test(message.text()) && pageErrors.push(message.text()));
    page.on('request', (sent) => sent.url().startsWith(url) || pageErrors.push(sent.url()));
    onPage({ page, url, served });
  });
  afterEach(async () => {
    await page.close();
    expect(pageErrors).toEqual([]);
  });

  return {
    open: (hash) => page.goto(`${url}/#/${hash}`),
    shows: (text) => page.getByText(text).first().waitFor(),
    rows: () => page.locator('tbody tr').allInnerTexts(),
    section: (title) => page.locator('section', { has: page.getByRole('heading', { name: title }) }).innerText(),
  };
}
