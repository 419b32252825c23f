import fc from 'fast-check';
import { cleanUp } from '../libs/testing/src/clean-up.js';

fc.configureGlobal({ seed: 20261220 });
afterAll(cleanUp);
