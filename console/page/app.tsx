/** The console's layout: controls on the left, the tube in the middle, the set's health on the right. */
import type { JSX } from "preact"
import { useState } from "preact/hooks"
import { findChip } from "../../definitions/registers/catalogue.ts"
import type { Chip } from "../../definitions/registers/field.ts"
import type { View } from "../view.ts"
import { Bench } from "./bench.tsx"
import { Bus } from "./bus.tsx"
import { Cabinet } from "./cabinet.tsx"
import { Controls } from "./controls.tsx"
import { Doctor, SupplyQuestion } from "./doctor.tsx"
import { Guided } from "./guided.tsx"
import { Header } from "./header.tsx"
import { Faults, Particulars, StatusBits, Warnings } from "./health.tsx"
import { Learn } from "./learn.tsx"
import { Banners, NoticeBar } from "./notices.tsx"
import { Ruler } from "./ruler.tsx"
import { PAGE, useView } from "./server.ts"
import { Choices } from "./widgets.tsx"

const TASKS = {
  controls: "Controls",
  guided: "Guided",
  ruler: "By ruler",
  remote: "Remote",
  doctor: "Doctor",
}
type Task = keyof typeof TASKS

function Work({ view, chip, task }: { view: View; chip?: Chip; task: Task }): JSX.Element {
  const { alignment, status } = view
  if (!status) return <p class="empty">Connecting…</p>
  if (task === "doctor" && !alignment) return <Doctor view={view} />
  if (!chip)
    return (
      <p class="empty">
        {status.needsImage
          ? "This controller needs a new image before it can use its chassis."
          : "This controller has no chassis. Restore a chassis file or a backup."}
      </p>
    )
  if (task === "controls" && (!alignment || alignment.page === PAGE))
    return <Controls view={view} />
  if (alignment && (alignment.kind !== task || alignment.page !== PAGE))
    return (
      <p class="empty">
        An alignment is under way{" "}
        {alignment.page === PAGE ? `in “${TASKS[alignment.kind]}”` : "on another page"}. Finish or
        leave it first.
      </p>
    )
  if (task === "remote") return <Learn view={view} />
  return task === "guided" ? <Guided view={view} chip={chip} /> : <Ruler view={view} />
}

export function App(): JSX.Element {
  const [view, reachable] = useView()
  const [task, setTask] = useState<Task>("controls")
  if (!view)
    return (
      <p class="empty">{reachable ? "Connecting…" : "The console's server does not answer."}</p>
    )

  const chip = findChip(view.status?.chip ?? "")
  const problem = reachable
    ? view.link.problem
    : "the console's server does not answer; if it was restarted, open the new address that it printed"
  const stale = problem !== undefined
  // The link's key command needs no receiver, and a simulated remote can be learnt.
  const hasRemote = view.bench ? view.remote !== null || task === "remote" : chip !== undefined
  return (
    <div class="console">
      <Header view={view} chip={chip} stale={stale} />
      <Banners view={view} problem={problem} />
      <main>
        <section class="panel work" aria-label="Adjustments" inert={stale}>
          <Choices class="tabs" label="Task" options={TASKS} value={task} onChoose={setTask} />
          <Work view={view} chip={chip} task={task} />
        </section>
        <Cabinet view={view} marks={task === "ruler"} remote={hasRemote} />
        {view.bus && <Bus bus={view.bus} registers={view.bench?.registers ?? []} chip={chip} />}
        <div class="side">
          <section class="panel health" id="faults" aria-label="Health" inert={stale}>
            <div class="scroll">
              <Faults view={view} />
              <Warnings warnings={view.warnings} />
              {chip && view.status && <StatusBits chip={chip} status={view.status} />}
            </div>
            {view.status && <Particulars status={view.status} />}
          </section>
          {view.bench && <Bench bench={view.bench} chip={chip} />}
        </div>
      </main>
      {view.checkup?.question && view.checkup.page === PAGE && (
        <SupplyQuestion text={view.checkup.question} />
      )}
      <NoticeBar view={view} problem={problem} />
    </div>
  )
}
