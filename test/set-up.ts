import fc from 'fast-check';
import { cleanUp } from '@doorward/testing';

fc.configureGlobal({ seed: 20261220 });
afterAll(cleanUp);
