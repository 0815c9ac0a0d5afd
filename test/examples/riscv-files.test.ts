import { mkdirSync, mkdtempSync, readFileSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { constants } from "node:os";
import { join } from "node:path";
import { execaSync } from "execa";
import { beforeAll, beforeEach, describe, expect, test } from "vitest";
import { ALL_IN_HARDWARE, compile, runOnModel, runOnQemu, scratch } from "./riscv-tools.js";

const { EACCES, ELOOP } = constants.errno;

function folderWith(contents: Record<string, string>) {
  const folder = mkdtempSync(join(scratch, "files-"));
  for (const [name, text] of Object.entries(contents)) {
    mkdirSync(join(folder, name, ".."), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

test.each([["in software", {}], ["under all.part", ALL_IN_HARDWARE]])("files and arguments match QEMU %s", async (_, options) => {
  const program = compile("files.c");
  const args = "one 2 --three";
  const [forQemu, files] = [0, 1].map(() => folderWith({ "inner/input": "abcdefghij", emptied: "old" }));
  const expected = runOnQemu(program, { args, files: forQemu });
  expect(expected.text).toContain("[one]\n[2]\n[--three]\n");
  expect(await runOnModel({ program, args, files }, options)).toMatchObject(expected);
  for (const folder of [forQemu, files]) {
    expect(readdirSync(folder)).toEqual(["inner", "output"]);
    expect(readFileSync(join(folder, "output"), "utf8")).toBe("ab--efghij");
  }
});

describe("a program's reach", () => {
  let program: string;
  let files: string;
  /** Beside the program's folder, with a name that starts like it. */
  let outside: string;

  const attempt = async (operation: string, name: string) => (await runOnModel({ program, files, ram: 2, args: `${operation} ${name}` })).exitCode;

  beforeAll(() => void (program = compile("reach.c")));
  beforeEach(() => {
    const parent = folderWith({ "box/own": "own", "box/inner/..dots": "", "box2/private": "private" });
    [files, outside] = [join(parent, "box"), join(parent, "box2")];
    const links = { "to-folder": outside, "to-file": "../box2/private", dangling: "../box2/new", "to-own": "own", "to-inner": "inner" };
    for (const [name, target] of Object.entries(links)) symlinkSync(target, join(files, name));
  });

  function expectOutsideUntouched() {
    expect(readdirSync(outside)).toEqual(["private"]);
    expect(readFileSync(join(outside, "private"), "utf8")).toBe("private");
  }

  test.each(["read", "write", "remove", "take", "replace"])("cannot %s outside its folder", async (operation) => {
    const names = ["../box2/private", "inner/../../box2/private", "../box2/new", "to-folder/private", "to-folder/new", join(outside, "private"), ".", ".."];
    for (const name of names) expect(await attempt(operation, name), name).toBe(EACCES);
    expectOutsideUntouched();
  });

  test("does not follow a link out of its folder, even to create the target", async () => {
    expect(await attempt("read", "to-file")).toBe(EACCES);
    expect(await attempt("write", "to-file")).toBe(EACCES);
    expect(await attempt("write", "dangling")).toBe(ELOOP);
    expect(await attempt("remove", "to-file")).toBe(0);
    expectOutsideUntouched();
  });

  test("covers relative names and links that stay inside", async () => {
    for (const name of ["own", "inner/../own", "to-own", "to-inner/..dots"]) expect(await attempt("read", name), name).toBe(0);
    expect(await attempt("read", join(files, "own"))).toBe(EACCES);
    expect(await attempt("append", "to-own")).toBe(0);
    expect(readFileSync(join(files, "own"), "utf8")).toBe("own!");
  });

  test("leaves out pipes, which could block the run", async () => {
    execaSync("mkfifo", [join(files, "pipe")]);
    expect(await attempt("read", "pipe")).toBe(EACCES);
  });

  test.each(["read", "write", "remove", "take"])("has nothing to %s unless a folder is named", async (operation) => {
    await expect(runOnModel({ program, args: `${operation} graft-absent` })).rejects.toThrow("--param files=FOLDER");
  });

  test("must be a folder", async () => {
    for (const name of ["own", "missing"]) await expect(runOnModel({ program, files: join(files, name) })).rejects.toThrow("files must name a folder");
  });
});
