/** Sandcastle: the system controller of a CRT television. docs/architecture.md is the map. */
import "./remote/ring"
import { boot } from "./control/boot"
import { doChores } from "./control/chores"
import { showLinesFrom } from "./control/display"
import { listenToGuard } from "./hardware/guard"
import { setUpInputs } from "./hardware/pins"
import { fenceHeap } from "./runtime/heap"
import { IS_SHIPPED_IMAGE } from "./runtime/image"
import { caught, onError, startTask } from "./runtime/tasks"
import { failSafe } from "./sequencer/sequencer"
import { runSupervisor } from "./sequencer/supervisor"
import { supplyOff } from "./sequencer/supply"
import { announceDevice, openLink } from "./service/link"
import { fitKeys, sampleKeys } from "./viewer/inputs"
import { serveKeys } from "./viewer/keys"
import { showLed } from "./viewer/led"
import { screenLines } from "./viewer/screen"

onError(failSafe)
if (IS_SHIPPED_IMAGE) showLinesFrom(screenLines)
else
  console.log("plain build, not for a real set: no timing checks, remote, display, menus or search")
supplyOff()
setUpInputs()
listenToGuard()
fenceHeap()
runSupervisor.start(sampleKeys)

try {
  await boot(fitKeys)
} catch (error) {
  caught(error)
}

openLink()
for (const task of [announceDevice, serveKeys, showLed, doChores]) startTask(task)
