// What Graft does on Windows, as far as Linux can show: the process claims to be there, and scripts stand in for its programs.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, readFileSync, readdirSync, renameSync } from "node:fs";
import { join } from "node:path";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { nodeArguments } from "../../src/explore/sweep/tasks/worker-process.js";
import { killTree, runSupervised } from "../../src/platforms/system/process-tree.js";
import { findProgram } from "../../src/platforms/system/programs.js";
import { renamePatiently } from "../../src/platforms/system/rename.js";
import { commandLine } from "../../src/platforms/system/shell-words.js";
import { findVerilator } from "../../src/platforms/verilator/toolchain.js";
import { Script } from "../../src/reflect/script.js";
import { scratchFolder } from "../cli/support.js";

vi.mock("node:fs", async (original) => {
  const fs = await original();
  return { ...fs, renameSync: vi.fn(fs.renameSync) };
});

const { platform } = process;
beforeEach(() => void Object.defineProperty(process, "platform", { value: "win32" }));
afterEach(() => {
  Object.defineProperty(process, "platform", { value: platform });
  vi.unstubAllEnvs();
});

function programs(files) {
  const folder = scratchFolder(files);
  for (const name of Object.keys(files)) chmodSync(join(folder, name), 0o755);
  return folder;
}

/** It logs its arguments and kills nothing. */
function stubTaskkill() {
  const folder = programs({ taskkill: '#!/bin/sh\necho "$@" >"$0.log"' });
  vi.stubEnv("PATH", folder);
  return () => readFileSync(join(folder, "taskkill.log"), "utf8").trim();
}

test("a program is found by PATHEXT, unless only a shell could run it", () => {
  const folder = programs({ "a/g++": "", "a/g++.cmd": "", "b c/g++.exe": "", "b c/old.com": "" });
  vi.stubEnv("PATH", `${folder}/a;;"${folder}/b c"`);
  vi.stubEnv("PATHEXT", ".COM;.CMD;.EXE");
  for (const name of ["g++", "g++.exe", `${folder}/b c/g++`]) expect(findProgram(name)).toBe(join(folder, "b c/g++.exe"));
  expect([findProgram("old"), findProgram("clang++")]).toEqual([join(folder, "b c/old.com"), undefined]);
});

test("Verilator is found as verilator_bin.exe, and is told its root", async () => {
  const folder = programs({
    "bin/verilator": "#!/usr/bin/perl",
    "bin/verilator_bin.exe": "",
    "bin/g++.exe": "",
    "share/verilator/include/verilated_config.h": '#define VERILATOR_VERSION "5.040 2025-08-30"',
  });
  for (const name of ["CXX", "VERILATOR_ROOT", "PATHEXT"]) vi.stubEnv(name, undefined);
  vi.stubEnv("PATH", join(folder, "bin"));
  expect(await findVerilator()).toMatchObject({
    verilator: join(folder, "bin/verilator_bin.exe"),
    compiler: join(folder, "bin/g++.exe"),
    env: { VERILATOR_ROOT: join(folder, "share/verilator") },
  });
});

test("a tree of processes is ended by taskkill, and not by a signal to a group", async () => {
  const logged = stubTaskkill();
  const child = spawn("/bin/sleep", ["1000"]);
  killTree(child);
  await once(child, "exit");
  expect(logged()).toBe(`/pid ${child.pid} /t /f`);
});

test("a tool runs without a shell, and an abort ends it", async () => {
  const logged = stubTaskkill();
  const options = { cwd: scratchFolder(), env: process.env };
  expect((await runSupervised("/bin/sh", ["-c", "echo $PPID"], options)).output).toBe(`${process.pid}\n`);
  const controller = new AbortController();
  const ending = runSupervised("/bin/sleep", ["1000"], { ...options, signal: controller.signal });
  controller.abort();
  await expect(ending).rejects.toThrow("aborted");
  expect(logged()).toMatch(/^\/pid \d+ \/t \/f$/);
});

test("a sweep's worker ends itself when its parent has gone, though its parent's id does not change", async () => {
  const logged = stubTaskkill();
  const parent = spawn("/bin/sleep", ["1000"]);
  const args = nodeArguments(new URL("../../src/explore/sweep/tasks/die-with-parent", import.meta.url));
  const script = `
    const { dieWithParent } = await import(${JSON.stringify(args.at(-1))});
    Object.defineProperty(process, "platform", { value: "win32" });
    dieWithParent(${parent.pid});
    process.stdout.write("watching", () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0));`;
  const worker = spawn(process.execPath, [...args.slice(0, -1), join(scratchFolder({ "worker.mjs": script }), "worker.mjs")]);
  await once(worker.stdout, "data");
  parent.kill();
  expect(await once(worker, "exit")).toEqual([null, "SIGKILL"]);
  expect(logged()).toBe(`/pid ${worker.pid} /t /f`);
});

test("a rename waits for a file that another program has open, but not for a missing one", () => {
  const folder = scratchFolder({ from: "" });
  for (const code of ["EPERM", "EBUSY"])
    renameSync.mockImplementationOnce(() => {
      throw Object.assign(new Error(code), { code });
    });
  renamePatiently(join(folder, "from"), join(folder, "to"));
  expect(readdirSync(folder)).toEqual(["to"]);
  renameSync.mockClear();
  expect(() => renamePatiently(join(folder, "from"), join(folder, "to"))).toThrow("ENOENT");
  expect(renameSync).toHaveBeenCalledOnce();
});

test("commands for the user are in double quotes", () => {
  const words = ["cd", "C:\\work", "C:\\my work\\", "top.(a|b)", 'name="1"', "it's"];
  expect(commandLine(words)).toBe(String.raw`cd C:\work "C:\my work\\" "top.(a|b)" "name=""1""" "it's"`);
});

test("a source map may name its source with a drive letter", () => {
  const map = Buffer.from(JSON.stringify({ version: 3, sources: ["D:\\my work\\model.ts"], names: [], mappings: "AAAA" }));
  const sourceMapUrl = `data:application/json;base64,${map.toString("base64")}`;
  const script = new Script({ url: "file:///D:/my%20work/model.ts", text: "x", firstLine: 0, firstColumn: 0, sourceMapUrl });
  expect(script.positionAt(0).file).toBe("/D:/my work/model.ts");
});
