/** One core's share of a campaign: it plans the whole, and carries out the runs it is asked for. */
import { planCampaign } from "../../sim/campaign/plan.ts"
import { carryOut, type Result } from "./findings.ts"
import { allSubjects } from "./subjects.ts"

/** The first message has no result. Each is answered with the index of a run, or by hanging up. */
export interface Progress {
  total: number
  result?: Result
}

const runs = planCampaign(allSubjects(), JSON.parse(process.argv[2]))
const known = new Set<string>()
const send = (result?: Result): void =>
  void process.send?.({ total: runs.length, result } satisfies Progress)

process.on("message", (index: number) => send(carryOut(runs[index], known)))
send()
