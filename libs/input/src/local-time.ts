/** `YYYY-MM-DD HH:MM:SS` in this process's time zone, as RestAuth writes `date joined`. */
export function localTime(ms: number): string {
  const shifted = new Date(ms - new Date(ms).getTimezoneOffset() * 60_000);
  return shifted.toISOString().slice(0, 19).replace('T', ' ');
}
