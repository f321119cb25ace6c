/** What was deleted leaves the page at once, so only the browser's own box can still carry the warning. */
export function warnIfStillListed({ loggedOut, message }: { loggedOut: boolean; message: string }): void {
  if (!loggedOut) alert(message)
}
