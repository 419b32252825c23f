import type { Command } from 'commander';

export const BACKUP_COMMANDS: Array<(program: Command) => void> = [];
