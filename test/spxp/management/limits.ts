export const MAX_MEDIA = 1024 * 1024;
export const QUOTA = 3 * MAX_MEDIA;
