"""The command `shapesplines study`."""

import argparse
import shlex
import shutil
import sys
import sysconfig
import traceback
from pathlib import Path

from shapesplines.studies.definition.messages import unknown
from shapesplines.studies.definition.study import Study, load_study
from shapesplines.studies.launching import DEFAULT_BATCH, Launch
from shapesplines.studies.reporting.results import load_rows
from shapesplines.studies.running.fitting import evaluate
from shapesplines.studies.running.planning import check_jobs
from shapesplines.studies.running.processes import run_to_end

_INTERRUPTED = 130  # the shell's exit status after Ctrl-C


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
    for note in study.notes:
        print(note, file=sys.stderr)
    if arguments.replay:
        return _replay(study, *arguments.replay)

    if not arguments.profile:  # which may set the batch size
        check_jobs(study, study.replicates, arguments.batch or DEFAULT_BATCH)
    options = (arguments.results, arguments.cores, arguments.batch, arguments.profile)
    launch = Launch(arguments.file, study, *options)
    try:
        status = run_to_end([*launch.command(), *(["--dry-run"] if arguments.dry_run else [])])
    except KeyboardInterrupt:
        print("Interrupted. The same command resumes the study.", file=sys.stderr)
        return _INTERRUPTED
    if status == 0 and not arguments.dry_run:
        _show_results(launch.folder, arguments)
    return status


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a positive whole number, not {text!r}")
    return int(text)


def _show_results(folder: Path, arguments: argparse.Namespace) -> None:
    # Not at the top, so that a fault in the file is reported before pandas is loaded.
    from shapesplines.studies.reporting.report import as_text, write_report
    from shapesplines.studies.reporting.summaries import failures

    print(as_text(folder))
    if arguments.report:
        print(f"The report is {write_report(folder)}")
    for first in failures(load_rows(folder)).itertuples():
        replay = ["--replay", first.method, str(first.scenario), str(first.replicate)]
        what = (
            f"{first.times} fits failed"
            if first.failed == "fits"
            else f"{first.times} fits lack a score"
        )
        print(f"\n{first.method}: {what}, the first with {first.reason}")
        print(f"  To replay it: {shlex.join([_program(), 'study', str(arguments.file), *replay])}")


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
        ("replicate", index, range(study.replicates)),
    ):
        if not text.isdecimal() or int(text) not in valid:
            raise ValueError(f"--replay: the {name} must be from {valid[0]} to {valid[-1]}.")
    method = study.methods[label]
    scenario = study.scenarios[int(number) - 1]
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
