import type { Command } from 'commander';

export const LICENCE_COMMANDS: Array<(program: Command) => void> = [];
