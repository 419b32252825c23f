import type { Command } from 'commander';

export const PROFILE_COMMANDS: Array<(program: Command) => void> = [];
