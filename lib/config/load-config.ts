import { existsSync, readFileSync } from 'node:fs';
import { Field } from '../../lambda/parsing/field';
import { parseJson } from '../../lambda/parsing/json';
import { decodeText } from '../../lambda/parsing/text';
import { tryRead, Unreadable } from '../../lambda/parsing/unreadable';
import { errorCode, UserError } from '../user-error';
import { checkConfig } from './check-config';
import type { PayhookProps } from './config';

const DEFAULT_FILE = 'payhook.json';

/** Reads and checks the configuration. A `file` that is given must exist, but the default `payhook.json` need not. */
export function loadConfig(file?: string): PayhookProps {
  if (file === undefined && !existsSync(DEFAULT_FILE)) return {};
  const path = file ?? DEFAULT_FILE;
  const config = tryRead((): unknown => {
    const text = decodeText(readUserFile(path), null);
    new Field(parseJson(text).value).refuseRepeats();
    return JSON.parse(text);
  });
  if (config instanceof Unreadable) throw new UserError(`${path}: ${config.reason.replace('the body', 'the file')}`);
  checkConfig(config, path);
  return config;
}

const FILE_ERROR_TEXT: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
};

export function readUserFile(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw new UserError(`Cannot read ${path}: ${FILE_ERROR_TEXT[errorCode(error) ?? ''] ?? errorCode(error)}.`);
  }
}
