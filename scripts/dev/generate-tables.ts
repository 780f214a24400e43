/** Run as a process of its own, so that it reads `registers/` afresh. */
import { generateTables } from "../build-firmware.ts"

generateTables()
