// Adds up the LCOV reports of a test run, for VS Code's coverage views.

import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import * as vscode from "vscode";

interface Line {
  hits: number;
  /** By block and branch. */
  branches: Map<string, number>;
}

const details = new WeakMap<vscode.FileCoverage, vscode.StatementCoverage[]>();

export function detailsOf(file: vscode.FileCoverage): vscode.StatementCoverage[] {
  return details.get(file) ?? [];
}

export class Coverage {
  /** By path, and by line from 1. */
  private readonly files = new Map<string, Map<number, Line>>();

  /** Gives `run` the flag that makes `eo test`, started in `folder`, write a report, and adds that report. */
  async measure<Result>(folder: string, run: (flag: string) => Promise<Result>): Promise<Result> {
    const scratch = await mkdtemp(join(tmpdir(), "eo-coverage-"));
    try {
      const report = join(scratch, "lcov.info");
      const result = await run(`--coverage=${report}`);
      this.add(await readFile(report, "utf8"), folder);
      return result;
    } finally {
      await rm(scratch, { recursive: true, force: true });
    }
  }

  showIn(run: vscode.TestRun): void {
    for (const [path, lines] of this.files) {
      const statements = Array.from(lines, ([number, { hits, branches }]) => {
        const arms = Array.from(branches.values(), (taken) => new vscode.BranchCoverage(taken));
        return new vscode.StatementCoverage(hits, new vscode.Position(number - 1, 0), arms);
      });
      const file = vscode.FileCoverage.fromDetails(vscode.Uri.file(path), statements);
      details.set(file, statements);
      run.addCoverage(file);
    }
  }

  private add(report: string, folder: string): void {
    let lines = new Map<number, Line>();
    for (const [, kind, rest = ""] of report.matchAll(/^(SF|DA|BRDA):(.*)$/gm)) {
      if (kind === "SF") {
        const path = resolve(folder, rest);
        lines = this.files.get(path) ?? new Map<number, Line>();
        this.files.set(path, lines);
        continue;
      }
      const [number, ...fields] = rest.split(",");
      const line = lines.get(Number(number)) ?? { hits: 0, branches: new Map<string, number>() };
      lines.set(Number(number), line);
      if (kind === "DA") {
        line.hits += Number(fields[0]);
      } else {
        // A branch on a line that was never reached has a dash for its count.
        const taken = Number(fields.pop()) || 0;
        line.branches.set(fields.join(), (line.branches.get(fields.join()) ?? 0) + taken);
      }
    }
  }
}
