import { join } from 'node:path';

// This file replaces lib/package-files. Synthesis needs a folder of code for each function, and here any folder will
// do.

export const PACKAGE_ROOT = join(__dirname, '..', '..');
export const bundleDirectory = () => join(__dirname, 'programs');
