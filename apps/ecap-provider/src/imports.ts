import type { Provider, Type } from '@nestjs/common';
import { DirectoryImportController } from './directory-import/directory-import.controller.js';
import { DirectoryImportService } from './directory-import/directory-import.service.js';
import { ImportedPasswords } from './directory-import/imported-passwords.js';

/** What takes in data from files. */
export const IMPORT_CONTROLLERS: Type[] = [DirectoryImportController];
export const IMPORT_PROVIDERS: Provider[] = [ImportedPasswords, DirectoryImportService];
