import { Worker } from "node:worker_threads";
import { taskkill } from "../../../platforms/system/process-tree.js";

/** Windows gives an orphan no new parent, and has no process groups. */
const WATCHER = `
  const { parent, taskkill } = require("node:worker_threads").workerData;
  function hasParent() {
    if (!taskkill) return process.ppid === parent;
    try {
      return process.kill(parent, 0);
    } catch ({ code }) {
      return code !== "ESRCH";
    }
  }
  setInterval(() => {
    if (hasParent()) return;
    if (taskkill) require("node:child_process").spawnSync(...taskkill, { windowsHide: true });
    process.kill(taskkill ? process.pid : -process.pid, "SIGKILL");
  }, 200);`;

/** Kills this process and its descendants once `parent` has gone. It watches from a thread, since a model may never yield. */
export function dieWithParent(parent: number): void {
  const workerData = { parent, taskkill: process.platform === "win32" ? taskkill(process.pid) : undefined };
  new Worker(WATCHER, { eval: true, execArgv: [], workerData }).unref();
}
