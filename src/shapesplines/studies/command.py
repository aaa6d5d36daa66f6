"""The command `shapesplines study`."""

import argparse
import json
import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
import traceback
from pathlib import Path

from shapesplines.files import write_text
from shapesplines.studies.definition.names import unknown
from shapesplines.studies.definition.study import Study, load_study
from shapesplines.studies.reporting.results import load_rows, read_table
from shapesplines.studies.running.fitting import evaluate

_SNAKEFILE = Path(__file__).with_name("workflow") / "Snakefile"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments to `parser`."""
    add = parser.add_argument
    add("file", type=Path, help="the study's YAML file")
    add("--results", default="results", metavar="DIR", help="write to DIR/studies/NAME (results)")
    add("--cores", type=_positive, metavar="N", help="use N cores (default: all)")
    add("--batch", type=_positive, metavar="N", help="put at most N replicates in a job")
    add("--profile", metavar="DIR", help="a Snakemake profile, such as profiles/slurm")
    action = parser.add_mutually_exclusive_group().add_argument
    action("--dry-run", action="store_true", help="check the file and list the jobs; run none")
    action("--report", action="store_true", help="also write report.html beside the results")
    action(
        "--replay",
        nargs=3,
        metavar=("METHOD", "SCENARIO", "REPLICATE"),
        help="fit one replicate in this process, and show its scores or its traceback",
    )


def run(arguments: argparse.Namespace) -> int:
    """Run or replay the study, and return the exit status."""
    study = load_study(arguments.file)
    if arguments.replay:
        return _replay(study, *arguments.replay)

    folder = Path(arguments.results, "studies", study.name)
    if arguments.dry_run:
        return _snakemake(study, arguments, "--dry-run")
    status = _snakemake(study, arguments)
    if status == 0 and arguments.report:
        status = _snakemake(study, arguments, "--report", str(folder / "report.html"))
    if status == 0:
        _show_results(folder, arguments.file)
    return status


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a positive whole number, not {text!r}")
    return int(text)


def _snakemake(study: Study, arguments: argparse.Namespace, *options: str) -> int:
    # In a file, because --config would replace the profile's; here, for cluster nodes to read.
    settings = Path(".snakemake", "studies", f"{study.name}.json").absolute()
    write_text(settings, json.dumps({"study": str(study.path), "results": arguments.results}))
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(_SNAKEFILE)]
    command += ["--configfile", str(settings), "--nolock", "--rerun-incomplete", "--keep-going"]
    command += ["--scheduler", "greedy", "--quiet", "reason", "host", "--show-failed-logs"]
    command += ["--workflow-profile", "none"]
    if arguments.profile:
        command += ["--profile", arguments.profile]
    if arguments.cores or not (arguments.profile or os.environ.get("SNAKEMAKE_PROFILE")):
        command += ["--cores", str(arguments.cores or "all")]
    if arguments.batch:
        command += ["--config", f"batch={arguments.batch}"]
    with subprocess.Popen([*command, *options]) as process:
        try:
            return process.wait()
        except KeyboardInterrupt:  # Snakemake got it too, and is cancelling its jobs
            process.wait()
            print("Interrupted. The same command resumes the study.", file=sys.stderr)
            return 130


def _show_results(folder: Path, file: Path) -> None:
    from shapesplines.studies.reporting.summaries import failures, readable_summary

    summary = read_table(folder / "summary.csv")
    omitted = ["mspe_grid", "worst_error", "violation", "curvature_violation"]
    print(readable_summary(summary).drop(columns=omitted, errors="ignore").to_string(index=False))
    print(f"\nCells are mean (standard error). Tables and figures are in {folder}")
    if not summary["n_failed"].any():
        return
    for first in failures(load_rows(folder)).itertuples():
        replay = ["--replay", first.method, str(first.scenario), str(first.replicate)]
        print(f"\n{first.method}: {first.n_failed} fits failed, the first with {first.reason}")
        print(f"  To replay it: {shlex.join([_program(), 'study', str(file), *replay])}")


def _program() -> str:
    """Return this command as it must be typed: make does not activate the environment."""
    script = Path(sysconfig.get_path("scripts"), "shapesplines")
    if shutil.which(script.name) == str(script) or not script.is_file():
        return script.name
    return str(script)


def _replay(study: Study, label: str, number: str, index: str) -> int:
    if label not in study.methods:
        raise ValueError(f"--replay: {unknown('method', label, study.methods)}")
    for name, text, valid in (
        ("scenario", number, range(1, len(study.scenarios) + 1)),
        ("replicate", index, range(int(study.settings["replicates"]))),
    ):
        if not text.isdecimal() or int(text) not in valid:
            raise ValueError(f"--replay: the {name} must be from {valid[0]} to {valid[-1]}.")
    method, scenario = study.methods[label], study.scenarios[int(number) - 1]
    factors = ", ".join(f"{factor}={value}" for factor, value in scenario.labels.items())
    print(f"{label} on replicate {index} of scenario {number} ({factors})", flush=True)
    if not method.applies_to(scenario):
        print("The study skips this method in this scenario.")
        return 0
    try:
        scores, _ = evaluate(study, method, scenario, scenario.draw(int(index)))
    except (Exception, SystemExit):
        traceback.print_exc()
        return 1
    for name, value in scores.items():
        print(f"{name}: {value!r}")
    return 0
