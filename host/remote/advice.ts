import type { RemoteCode } from "../../definitions/protocol/remote.ts"

/** What to tell someone whose remote sends RC-5 to an address that `"remote": "rc5"` leaves out. */
export function addressAdvice({ protocol, address }: RemoteCode): string | undefined {
  if (protocol !== "rc5" || address === 0) return undefined
  return (
    `This remote sends RC-5 to address ${address}, and "remote": "rc5" takes only address 0.` +
    " Switch the remote to TV, or teach it to the set with `sandcastle remote learn`."
  )
}
