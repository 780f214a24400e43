/** The remote controls that lie on the console's bench. The strangers are there to be learnt. */
import { KEYS } from "../../definitions/protocol/numbers.ts"
import {
  STANDARD_RC5,
  type RemoteMap,
  type RemoteProtocol,
} from "../../definitions/protocol/remote.ts"
import type { Configuration } from "../records/configuration.ts"

const stranger = (protocol: RemoteProtocol, address: number): RemoteMap =>
  KEYS.map((key, command) => ({ key, code: { protocol, address, command } }))

/** By name. The first is the one that came with the set. */
export function handsetsFor({ remote }: Configuration): Map<string, RemoteMap> {
  return new Map(
    Object.entries({
      ...(typeof remote === "object" && { Own: remote }),
      "RC-5": STANDARD_RC5,
      NEC: stranger("nec", 0x40),
      SIRC: stranger("sirc12", 1),
    }),
  )
}
